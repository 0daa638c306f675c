export { type AcceptedMatrix, auditMatrix, type MatrixAuditOptions, type MatrixVerdict } from './node/audit.js';
export { writeAuditFiles } from './node/audit-files.js';
export { matrixCharts } from './node/charts.js';
export { type RunOptions, runMatrix } from './node/run.js';
