import { bundle } from '../../../tooling/config/tsup.js';

export default bundle('index');
