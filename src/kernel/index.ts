/*
 * The WebAssembly kernel, compiled by AssemblyScript: the loops that touch every byte, every row or every candidate
 * of a join. It allocates nothing; `base/kernel.ts` lays out its memory.
 */

export { readHybrid, unpackBits } from './bit-packing';
export { siftCandidates } from './candidates';
export { compareNumbers, connect, listTrue } from './conditions';
export { findRegularRows, findRegularSpans, isRegular } from './regular';
export { countCells, evictedEnd } from './cell-counts';
export { greatestSize, hasEmptySpan, listInsideBox } from './vectors';
export { drawRing, labelRow, setRaster } from './raster-drawing';
export { lookUpZones } from './raster-lookup';
export { toMilliseconds } from './ticks';
export { countInCells, placeInCells, setGridArrays, setGridShape, sumCellCounts } from './grid-cells';
export { findNearest, findWithin, setRoughError } from './point-grid';
export { foldForCrc } from './crc';
export { inflate, inflatePosition, inflateState, startInflating } from './inflate';
export { copiedEnd, copyRows } from './rows';
export { copyForwards, decompressLz4, decompressSnappy } from './decompress';
export { writeDoubles } from './double-text';
export { writeIntegers, writeTimes } from './integer-text';
export { findRows, findSpans, irregularRows, readNumbers, readPoints, readTimes } from './scan';
export { findPlainSeparators, findSeparators, plainLines, quotedLines } from './separators';
export { finishHash, hashStripes, startHash } from './xxhash';
export { decodeZstdBlock, startZstdFrame } from './zstd';

export function freeMemory(): usize {
  return __heap_base;
}
