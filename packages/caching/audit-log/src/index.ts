export { type AuditVerdict, verifyAuditLog } from './check/verify.js';
export { createAuditLog } from './log.js';
export { type ReconciledCascade, reconcileLogs } from './reconcile.js';
export type { AuditEntry, AuditLog, AuditLogOptions, AuditRecord, Edge, Why } from './types.js';
