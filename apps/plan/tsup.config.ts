import { bundleCommand } from '../../tooling/config/tsup.js';

// The solver must stay beside HiGHS, which it finds at run time. saxes ships no licence to pass on.
export default bundleCommand(/^(?!node:|saxes|@servicecut\/solver)/);
