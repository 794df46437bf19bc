// The plain way, for comparison: one csv-parse record at a time. usage: csv_parse_loop.js FILE RECTANGLES
import { createReadStream, readFileSync } from 'node:fs';
import { parse } from 'csv-parse';

const [file, rectanglesFile] = process.argv.slice(2);
const rectangles = readFileSync(rectanglesFile, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(',').slice(-4).map(Number));
let matches = 0;
createReadStream(file)
  .pipe(parse({ from_line: 2 }))
  .on('data', (record) => {
    const [x, y] = [Number(record[0]), Number(record[1])];
    for (const box of rectangles) if (x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3]) matches++;
  })
  .on('end', () => console.log(matches));
