const { readFileSync, writeFileSync } = require('node:fs');

/* Writes the lock file again with the address of each tarball. It runs before anything that reads TypeScript is there. */

const registry = process.argv[2].replace(/\/$/, '');
/** @type {{ packages: Record<string, { name?: string, version: string, resolved?: string }> }} */
const lock = JSON.parse(readFileSync('package-lock.json', 'utf8'));
for (const [path, entry] of Object.entries(lock.packages)) {
  if (path === '') continue;
  const name = entry.name ?? path.replace(/.*node_modules\//, '');
  entry.resolved ??= `${registry}/${name}/-/${name.replace(/.*\//, '')}-${entry.version}.tgz`;
}
writeFileSync('npm-shrinkwrap.json', JSON.stringify(lock));
