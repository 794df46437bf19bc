import { Kernel } from '../../base/kernel.js';

/* The kernel that holds the page being decoded. All of a thread's files share it. */

let pages: Kernel | undefined;

export function pageKernel(): Kernel {
  return (pages ??= new Kernel());
}

/** Room in the page kernel, where `byteOffset` is the address. It lasts until the next page is read. */
export function pageMemory(length: number): Buffer {
  const address = pageKernel().allocate(length);
  return Buffer.from(pageKernel().buffer, address, length);
}
