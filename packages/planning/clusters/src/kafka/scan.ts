// The fast path for what json.ts reads. It gives up on anything unusual, so every message comes from there.
import { type JsonCursor, type JsonObject, scanJson } from '@servicecut/documents';
import type { KafkaExport, Topic } from './export.js';
import { kcatExport, topicIn } from './json.js';
import { Partitions } from './partitions.js';

const ENTRY_FIELDS = ['topic', 'partition', 'replicas', 'leader', 'isrs', 'isr', 'log_dirs', 'error'];
const SMALL_FIELDS = ['version', 'originating_broker', 'query', 'controllerid', 'brokers'];
const [ID, ANY, NONE] = [['id'], ['any'], []];

function brokersAt(cursor: JsonCursor): number[] {
  const brokers: number[] = [];
  for (let more = cursor.enterList(); more; more = cursor.nextInList()) {
    const isWrapped = cursor.isAtObject;
    if (isWrapped && !(cursor.enterObject() && cursor.field(ID) === 'id')) cursor.giveUp();
    brokers.push(cursor.integer());
    if (isWrapped && cursor.nextInObject()) cursor.giveUp();
  }
  return brokers;
}

/** Reads a list of partitions, and adds each to those of the topic that it names, if it names one. */
function partitionsAt(cursor: JsonCursor, partitionsOf: (topic: string | undefined) => Partitions): void {
  const latest = [''];
  for (let more = cursor.enterList(); more; more = cursor.nextInList()) {
    let topic: string | undefined;
    let number: number | undefined;
    let replicas: number[] | undefined;
    let inSync: number[] | undefined;
    let leaderless = false;
    for (let fields = cursor.enterObject(); fields; fields = cursor.nextInObject()) {
      const field = cursor.field(ENTRY_FIELDS);
      if (field === 'topic') topic = latest[0] = cursor.string(latest);
      else if (field === 'partition') number = cursor.integer();
      else if (field === 'replicas') replicas = brokersAt(cursor);
      else if (field === 'leader') leaderless = cursor.integer() === -1;
      else if (field === 'isrs' || field === 'isr') inSync = inSync ? cursor.giveUp() : brokersAt(cursor);
      else if (field === 'log_dirs') cursor.skipStrings(ANY);
      else cursor.value();
    }
    partitionsOf(topic).add(number ?? cursor.giveUp(), replicas ?? cursor.giveUp(), inSync, leaderless);
  }
}

function topicAt(cursor: JsonCursor): Topic {
  const partitions = new Partitions();
  let [name, error]: (string | undefined)[] = [];
  for (let more = cursor.enterObject(); more; more = cursor.nextInObject()) {
    const field = cursor.field(NONE);
    if (field === 'topic') name = cursor.string(NONE);
    else if (field === 'error') error = cursor.string(NONE) || undefined;
    else if (field === 'partitions' && partitions.count === 0) partitionsAt(cursor, () => partitions);
    else cursor.giveUp();
  }
  return { name: name || cursor.giveUp(), partitions, error };
}

function exportAt(cursor: JsonCursor): KafkaExport {
  const small: JsonObject = {};
  let topics: Topic[] | undefined;
  let isKcat = false;
  for (let more = cursor.enterObject(); more; more = cursor.nextInObject()) {
    const field = cursor.field(NONE);
    if (SMALL_FIELDS.includes(field)) small[field] = cursor.value();
    else if (topics) cursor.giveUp();
    else if (field === 'topics') {
      [topics, isKcat] = [[], true];
      for (let listed = cursor.enterList(); listed; listed = cursor.nextInList()) topics.push(topicAt(cursor));
    } else if (field === 'partitions') {
      const named = new Map<string, Topic>();
      let latest: Topic | undefined;
      partitionsAt(cursor, (name) => {
        if (!latest || latest.name !== name) latest = topicIn(named, name || cursor.giveUp());
        return latest.partitions;
      });
      topics = [...named.values()];
    } else cursor.giveUp();
  }
  if (!topics || (isKcat && !Array.isArray(small.brokers))) cursor.giveUp();
  return isKcat ? kcatExport(small, topics) : { topics };
}

export function scanKafka(text: string): KafkaExport | undefined {
  return scanJson(text, exportAt);
}
