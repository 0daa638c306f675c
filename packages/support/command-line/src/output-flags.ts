import { Option } from 'commander';

export const json = (): Option => new Option('--json', 'print one JSON value');
export const csv = (): Option => new Option('--csv', 'print the whole table as CSV').conflicts('json');
