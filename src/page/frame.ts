import { definitions, element } from './dom.js';

/** The places on the page that a map fills. */
export interface Frame {
  map: HTMLElement;
  timeline: HTMLElement;
  rankingTitle: HTMLElement;
  ranking: HTMLElement;
}

export function buildFrame(settings: [string, string][], notes: string[]): Frame {
  const frame = {
    map: element('div', 'map'),
    timeline: element('div', 'timeline'),
    rankingTitle: element('h2'),
    ranking: element('div', 'ranking'),
  };
  frame.timeline.hidden = true;
  const remarks = notes.map((note) => element('p', '', `${note.charAt(0).toUpperCase()}${note.slice(1)}.`));
  document.body.append(
    element('header', '', element('h1', '', document.title), definitions(settings, 'settings')),
    element(
      'main',
      '',
      element('section', '', frame.map, frame.timeline),
      element('aside', '', frame.rankingTitle, frame.ranking, element('div', 'notes', ...remarks)),
    ),
  );
  return frame;
}
