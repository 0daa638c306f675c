#!/usr/bin/env node
import { createProgram, example, run } from '@servicecut/command-line';
import manifest from '../package.json' with { type: 'json' };
import { addModelCommand } from './commands/model/flags.js';
import { addNetworkCommand } from './commands/network/flags.js';
import { addPlacementCommand } from './commands/placement/flags.js';
import { addPacketCommands } from './flags/packets.js';
import { addTraceCommands } from './flags/traces.js';

const program = createProgram('servicecut-bench', 'Packet streams and cache simulations.', manifest.version);
example(program, 'servicecut-bench stream --packets 1e8');
addPacketCommands(program);
addNetworkCommand(program);
addTraceCommands(program);
addModelCommand(program);
addPlacementCommand(program);

await run(program);
