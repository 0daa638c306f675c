// tsup looks upwards for this, so it builds every library, from the exports in its package.json.
import { readFileSync } from 'node:fs';
import { type Export, SOURCE } from '../tooling/config/source.js';
import { bundle } from '../tooling/config/tsup.js';

const targets: Export[] = Object.values(JSON.parse(readFileSync('package.json', 'utf8')).exports);

export default bundle(...targets.map((target) => target[SOURCE]));
