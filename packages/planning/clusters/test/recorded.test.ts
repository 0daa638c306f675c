// Exports of real clusters, and Ceph's own answers about them.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { loadInputs, loadNetwork } from '@servicecut/formats/node';
import { toNetworkFile } from '@servicecut/network';
import { expect, test } from 'vitest';
import { corpusPath } from '../../../../tooling/testing/corpus.js';
import { answerOf } from './answers.js';

const STATES = ['healthy', 'one-down', 'two-down', 'recovering', 'remapped'];

async function answersIn(context, state, names, blockBy = 'osd') {
  const path = (name) => corpusPath(context, 'data/clusters/ceph-live', state, `${name}.gz`);
  const network = await loadNetwork(names.map(path), { blockBy });
  const blockOf = (osd) => (blockBy === 'osd' ? `osd.${osd}` : `store-${osd + 1}`);
  return JSON.parse(gunzipSync(readFileSync(path('ok-to-stop.json')))).map(({ osds, ok }) => ({
    ceph: ok ? 'safe' : 'unsafe',
    ours: answerOf(network, osds.map(blockOf)),
  }));
}

test.for(STATES)('%s: every answer from JSON is that of ok-to-stop', async (state, context) => {
  for (const [names, blockBy] of [
    [['pg-dump.json', 'osd-dump.json'], 'osd'],
    [['osd-tree.json', 'pool-ls-detail.json', 'pg-ls.json'], 'host'],
    [['osd-tree.txt', 'pg-dump.json', 'pgs-brief.json', 'osd-dump.json'], 'host'],
  ]) {
    const answers = await answersIn(context, state, names, blockBy);
    expect(answers).toHaveLength(298);
    expect(answers.map(({ ours }) => ours)).toEqual(answers.map(({ ceph }) => ceph));
  }
});

test.for(STATES)('%s: text and brief listings give the same answer, or cannot tell', async (state, context) => {
  for (const listing of ['pg-dump.txt', 'pgs-brief.json']) {
    const answers = await answersIn(context, state, [listing, 'osd-dump.json', 'osd-tree.txt']);
    const differing = answers.filter(({ ceph, ours }) => ours !== ceph).map(({ ours }) => ours);
    expect([...new Set(differing)]).toEqual(state === 'healthy' ? [] : ['cannot tell']);
  }
});

test('every form of the exports of one public cluster gives one network', async (context) => {
  const path = (name) => corpusPath(context, 'data/clusters', `hotsos-${name}.gz`);
  const sorted = (entries) => entries.toSorted((a, b) => a.id.localeCompare(b.id));
  const read = async (...paths) => {
    const { locations, demands } = toNetworkFile(await loadNetwork(paths));
    return [
      sorted(locations.filter(({ id }) => id.startsWith('osd'))),
      sorted(demands.filter(({ id }) => /^\d/.test(id))),
    ];
  };
  const dump = corpusPath(context, 'data/placement/small-pg-dump.json.gz');
  const expected = await read(dump, path('osd_dump.json'), path('osd_df_tree.json'));
  expect(expected[0][0]).toEqual({ id: 'osd.0', block: 'compute4' });
  expect(expected[1]).toHaveLength(69);
  for (const names of [
    ['osd_dump.txt', 'osd_df_tree.txt'],
    ['osd_pool_ls_detail.txt', 'osd_tree.txt'],
    ['osd_pool_ls_detail.json', 'osd_tree.txt'],
    ['report.txt'],
  ])
    expect(await read(path('pg_dump.txt'), ...names.map(path))).toEqual(expected);

  const network = await loadNetwork([dump, path('report.txt')]);
  const monitors = network.blocks.ids.filter((id) => id.startsWith('mon.'));
  expect([1, 2].map((count) => answerOf(network, monitors.slice(0, count)))).toEqual(['safe', 'unsafe']);
  const other = corpusPath(context, 'data/clusters/ceph-live/healthy/osd-dump.json.gz');
  await expect(loadNetwork([dump, path('report.txt'), other])).rejects.toThrow(/different clusters/);
});

test.for([
  ['strimzi-describe-tabs.txt', {}, ['0'], ['1', '3'], 'safe'],
  ['strimzi-describe-spaces.txt', {}, ['0', '3'], ['2', '3'], 'safe'],
  ['strimzi-reassign-generate.txt', { need: 3, protectAll: true }, ['0'], ['0', '3'], 'safe'],
  ['kcat-mock-L-J.json', { need: 2, protectAll: true }, ['1'], ['1', '2'], 'cannot tell'],
  ['kcat-mock-L.txt', { need: 2, protectAll: true }, ['4'], ['1', '2'], 'cannot tell'],
  ['redis-7.0-cluster-nodes.txt', {}, ['127.0.0.1:17601'], ['127.0.0.1:17601', '127.0.0.1:17604'], 'safe'],
  ['exporter-shards-7.15.json', {}, [], ['35dfca79831a'], 'safe'],
])('%s is read', async ([name, options, harmless, harmful, expected], context) => {
  const { network } = await loadInputs([corpusPath(context, 'data/clusters', name)], options);
  expect([answerOf(network, harmless), answerOf(network, harmful)]).toEqual([expected, 'unsafe']);
});
