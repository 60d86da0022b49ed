// The library. Everything here is a promise to its users, and nothing here prints or exits.

export type { EnterpriseInfo } from "./google/ports.js";
export { InvalidFileError, type Problem } from "./manifest/problem.js";
export type { Check } from "./model/check.js";
export type { EmmctlEvent, RunOptions } from "./model/events.js";
export type { ExplainedAccount, ExplainedApp, ExplainedDevice, Explanation, WhereFilter } from "./model/explanation.js";
export type { HistoryEntry, RunSummary } from "./model/history.js";
export type { AccountSelector, MappedAccount } from "./model/mapping.js";
export type { Change, FieldChange, GateVerdict, Notice, OnEnrolment, Report } from "./model/report.js";
export type { DeviceStatus, ReportedState, Status } from "./model/status.js";
export type { ApplyOptions } from "./operations/apply.js";
export type { DriftOptions } from "./operations/drift.js";
export type { EnrollRequest, EnrollResult } from "./operations/enroll/request.js";
export type { EnrollmentToken, EnrollmentTokenOptions } from "./operations/enrollment-token.js";
export { type Enterprise, openEnterprise } from "./operations/enterprise.js";
export type { ExplainOptions } from "./operations/explain/select.js";
export type { ImportOptions, ImportResult } from "./operations/import/import.js";
export { initManifest } from "./operations/init.js";
export { loadManifest, loadPlan, type Manifest, type SavedPlan } from "./operations/load.js";
export type { PlanOptions } from "./operations/plan.js";
export type { RevokeOptions, RevokeResult } from "./operations/revoke/request.js";
export type { PulledRoster, PullOptions } from "./operations/roster-pull/pull.js";
export type { OpenOptions } from "./operations/session/settings.js";
export { doctor, explain, explainAsText, pullRosters } from "./operations/standalone.js";
export type { StatusOptions } from "./operations/status/status.js";
export { type RenderOptions, renderReport } from "./report/render.js";
export { renderStatus } from "./report/status/render.js";
export { EmmctlError } from "./util/errors.js";
