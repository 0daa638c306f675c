export { placeAt, refuse, refuseNesting, type Warn } from './failure.js';
export { parseJson } from './json.js';
export { idAt, isObject, type JsonObject, listAt, objectsAt } from './json-shape.js';
export { MOST_NESTING } from './limits.js';
