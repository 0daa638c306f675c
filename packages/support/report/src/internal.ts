// For the commands. It is not part of the public API, and may change.
export { lostTable } from './lost-table.js';
export { markdownCode, markdownSentence, tableMarkdown } from './markdown.js';
