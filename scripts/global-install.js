// `npm install --global git+URL` prepares its temporary clone with a second npm, which inherits --global. That one puts
// a link to the clone where the package is to go, and the link dangles once the clone is deleted.
//
// The package's dependencies would be unpacked there meanwhile, and be lost. package.json bundles one of them for that
// reason alone: npm unpacks a package with a bundle before anything below it.
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

/** Puts a directory back in the link's place, just before the first npm packs the clone and unpacks it there. */
export function mendGlobalInstall(root) {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: secondNpm } = process.env;
  if (!prefix || secondNpm || !/[\\/]git-clone[^\\/]+[\\/]?$/.test(root)) return;
  const place = join(prefix, 'lib/node_modules/tandem');
  if (!existsSync(place) || !lstatSync(place).isSymbolicLink() || realpathSync(place) !== realpathSync(root)) return;
  unlinkSync(place);
  mkdirSync(place);
}
