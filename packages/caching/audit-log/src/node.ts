export { type FileAuditLog, type FileAuditLogOptions, openAuditLog } from './node/open.js';
export { readAuditLog } from './node/read.js';
