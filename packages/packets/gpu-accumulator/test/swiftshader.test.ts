import { SWIFTSHADER } from './adapters.js';
import { testAdapter } from './suite.js';

testAdapter(SWIFTSHADER);
