import L from 'leaflet';
import { element } from './dom.js';

export interface Painted {
  x: number;
  y: number;
  colour: string;
}

/** Grid cells on one canvas: as Leaflet shapes, tens of thousands would make the slider stutter. */
export class CellCanvas {
  private readonly canvas = element('canvas', 'cells');
  private layers: Painted[][] = [];

  constructor(
    private readonly map: L.Map,
    private readonly cell: [width: number, height: number],
  ) {
    map.getPanes().overlayPane.append(this.canvas);
    map.on('move resize zoom', () => this.draw());
  }

  show(...layers: Painted[][]): void {
    this.layers = layers;
    this.draw();
  }

  private draw(): void {
    const { map, canvas } = this;
    const [width, height] = this.cell;
    const size = map.getSize();
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    Object.assign(canvas, { width: size.x * devicePixelRatio, height: size.y * devicePixelRatio });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const context = canvas.getContext('2d');
    if (!context) return;
    const left = remembered((x) => map.latLngToContainerPoint([0, x * width]).x * devicePixelRatio);
    const bottom = remembered((y) => map.latLngToContainerPoint([y * height, 0]).y * devicePixelRatio);
    for (const { x, y, colour } of this.layers.flat()) {
      context.fillStyle = colour;
      context.fillRect(
        left(x),
        bottom(y + 1),
        Math.max(left(x + 1) - left(x), 1),
        Math.max(bottom(y) - bottom(y + 1), 1),
      );
    }
  }
}

function remembered(compute: (key: number) => number): (key: number) => number {
  const known = new Map<number, number>();
  return (key) => {
    const value = known.get(key) ?? Math.round(compute(key));
    known.set(key, value);
    return value;
  };
}
