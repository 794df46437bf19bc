import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import t from 'tap';
import { sample, workspace } from '../fixtures/command.js';

const executablePath =
  process.env.CHROMIUM ??
  execFileSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'], {
    encoding: 'utf8',
  }).trim();
const browser = await chromium.launch({
  executablePath,
  args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
});
t.teardown(() => browser.close());

/** Opens the map of a command, and at the end checks that the page loaded nothing and raised no error. */
async function openMap(t, args, files, input) {
  const { run, path } = workspace(t, files);
  t.equal(run([...args, '-o', 'map.html'], input).status, 0);
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => trouble.push(message.text()));
  page.on('request', (request) => /^(?:file|data):/.test(request.url()) || trouble.push(request.url()));
  await page.goto(pathToFileURL(path('map.html')).href);
  const hoverOverCentre = async () => {
    const { x, y, width, height } = await page.locator('.map').boundingBox();
    await page.waitForTimeout(500);
    await page.mouse.move(x + width / 2, y + height / 2);
    return page.locator('.tooltip:visible').innerText();
  };
  return { page, hoverOverCentre, trouble };
}

t.test('the slider changes the cells, and a hover shows the values of the table', async (t) => {
  const query = [
    'hot-cell',
    sample('trips.csv'),
    '--bounds',
    '-74.07,40.69,-73.87,40.81',
    '--cell',
    '250m',
    '--cycle',
    'day',
  ];
  const hottest = workspace(t)
    .out([...query, '--top', '1'])
    .split('\n')[1]
    .split(',');
  const { page, hoverOverCentre, trouble } = await openMap(t, [
    ...query,
    '--outline',
    sample('zones.geojson'),
  ]);
  const picture = () => page.locator('canvas.cells').evaluate((canvas) => canvas.toDataURL());
  t.equal(await page.locator('output').innerText(), hottest[7]);
  const atPeak = await picture();
  await page.getByRole('slider').fill('3');
  await page.getByRole('slider').press('ArrowRight');
  t.equal(await page.locator('output').innerText(), '04:00');
  t.ok((await picture()) !== atPeak, 'other cells are drawn');

  await page.locator('tbody tr').first().click();
  t.equal(await page.locator('output').innerText(), hottest[7]);
  t.match(
    await hoverOverCentre(),
    new RegExp(
      `^Central Station.*points\\s+${hottest[8]}\\s+z\\s+${Number(hottest[9]).toFixed(2)}.*99% confidence`,
      's',
    ),
  );
  t.equal(await page.locator('tr.marked td').first().innerText(), '1');

  const scale = () =>
    page
      .locator('.leaflet-control-scale-line')
      .first()
      .evaluate((bar) => bar.textContent + bar.style.width);
  const before = await scale();
  await page.getByRole('button', { name: 'Zoom in' }).click();
  t.not(await scale(), before);
  t.match(await page.locator('.legend').innerText(), /Hot, 99%/);
  t.same(trouble, []);
});

t.test('a zone shows its values, and its name stays text', async (t) => {
  const name = '</script><img src=x onerror=alert(1)>';
  const files = {
    'zones.csv': `name,x1,y1,x2,y2\n${name},0,0,2,2\nquiet,3,0,4,1\n`,
    '<b>.csv': 'x,y,fare\n1,1,5\n1,1,7\n3.5,0.5,90\n',
  };
  const { page, hoverOverCentre, trouble } = await openMap(
    t,
    ['hot-zone', 'zones.csv', '<b>.csv', '--mean', 'fare'],
    files,
  );
  await page.locator('tbody tr').first().click();
  t.ok((await hoverOverCentre()).replace(/\s+/g, ' ').startsWith(`${name} count 2 mean_fare 6`));
  t.match(await page.locator('header').innerText(), '<b>.csv');
  t.equal(await page.locator('img, b').count(), 0);
  await page.getByRole('combobox').selectOption('mean_fare');
  t.match(await page.locator('tbody tr').first().innerText(), /quiet/);
  t.same(trouble, []);
});

t.test('maps of projected coordinates and of nothing still open', async (t) => {
  const projected = await openMap(
    t,
    ['hot-cell', '--cell', '100', '--step', 'none'],
    {},
    '980000,190000\n981000,191000\n',
  );
  t.match(await projected.page.locator('.leaflet-control-scale').innerText(), /^\d+ units$/);
  const empty = await openMap(t, ['hot-cell'], {}, '');
  t.match(await empty.page.locator('.ranking').innerText(), /nothing to rank/);
  t.same([...projected.trouble, ...empty.trouble], []);
});
