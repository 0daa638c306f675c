export { placeAt, refuse, refuseNesting, type Warn } from './failure.js';
export { parseJson, splitJson } from './json.js';
export { type JsonCursor, scanJson } from './json-cursor.js';
export { idAt, isObject, type JsonObject, listAt, objectsAt } from './json-shape.js';
export { MOST_NESTING } from './limits.js';
export { Source } from './source.js';
export { parseYaml } from './yaml.js';
