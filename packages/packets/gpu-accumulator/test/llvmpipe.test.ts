import { LLVMPIPE } from './adapters.js';
import { testAdapter } from './suite.js';

testAdapter(LLVMPIPE);
