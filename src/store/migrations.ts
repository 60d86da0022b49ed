import { EmmctlError } from "../util/errors.js";
import { quote } from "../util/text.js";
import type { Database, Queries } from "./database.js";
import { noteSecretKeys } from "./policies.js";
import { upgradeRowsOfVersion1 } from "./version-1.js";

type Step = string | ((queries: Queries) => Promise<void>);

/** A released migration never changes: add another. */
export const MIGRATIONS: readonly (readonly Step[])[] = [
  [
    `create table emmctl.enterprises (
      enterprise text primary key,
      stand_in boolean not null,
      salt_digest text not null,
      digest_key text not null,
      revision text,
      guards jsonb
    )`,
    `create table emmctl.accounts (
      enterprise text not null references emmctl.enterprises,
      key text not null,
      lineage text not null,
      name text not null,
      former_names jsonb not null,
      status text not null check (status in ('active', 'incoming', 'replaced', 'renewed', 'suspended', 'forgotten')),
      type text not null check (type in ('user', 'device', 'google')),
      identifier text,
      user_id text,
      display_name text,
      protect boolean not null,
      generation integer not null,
      declared_generation integer not null,
      pin text,
      seen_declared boolean not null,
      declaration json,
      inserted_at text,
      email text,
      directory_id text,
      created_by_us boolean not null,
      suspended_by_us boolean not null,
      password_digest text,
      active_name text generated always as (case when status = 'active' then name end) stored,
      primary key (enterprise, key),
      unique (enterprise, identifier),
      unique (enterprise, user_id),
      unique (enterprise, active_name) deferrable initially deferred
    )`,
    "create index on emmctl.accounts (enterprise, name)",
    `create table emmctl.policies (
      enterprise text not null references emmctl.enterprises,
      hash text not null,
      body text not null,
      primary key (enterprise, hash)
    )`,
    `create table emmctl.devices (
      enterprise text not null,
      account_key text not null,
      android_id text not null,
      name text,
      product_set text,
      policy_hash text,
      digests jsonb not null,
      locked_out boolean not null,
      uninstalled jsonb not null,
      may_enable boolean not null,
      primary key (enterprise, account_key, android_id),
      foreign key (enterprise, account_key) references emmctl.accounts on delete cascade,
      foreign key (enterprise, policy_hash) references emmctl.policies
    )`,
    "create index on emmctl.devices (ltrim(lower(android_id), '0'))",
    `create table emmctl.revocations (
      enterprise text not null,
      account_key text not null,
      android_id text not null,
      was_enabled boolean not null,
      primary key (enterprise, account_key, android_id),
      foreign key (enterprise, account_key) references emmctl.accounts on delete cascade
    )`,
    `create table emmctl.runs (
      enterprise text not null references emmctl.enterprises,
      id text not null,
      command text not null,
      actor text not null,
      git_commit text,
      plan_id text,
      started_at text not null,
      primary key (enterprise, id)
    )`,
    `create table emmctl.changes (
      position bigint generated always as identity primary key,
      enterprise text not null,
      run_id text not null,
      at text not null,
      account text not null,
      lineage text not null,
      action text not null,
      android_id text,
      user_id text,
      identifier text,
      detail text not null,
      foreign key (enterprise, run_id) references emmctl.runs
    )`,
    "create index on emmctl.changes (lineage)",
    "create index on emmctl.changes (account)",
    "create index on emmctl.changes (ltrim(lower(android_id), '0')) where action = 'token'",
    "create table emmctl.lock_holders (enterprise text primary key, holder text not null)",
    `create view emmctl.mapping as
      select a.enterprise, a.name, a.type, a.user_id, a.identifier as account_identifier, a.email,
        a.status <> 'active' as retired,
        array(
          select d.android_id from emmctl.devices d
          where d.enterprise = a.enterprise and d.account_key = a.key order by d.android_id
        ) as android_ids
      from emmctl.accounts a
      where a.status in ('active', 'replaced', 'renewed') and a.user_id is not null`,
  ],
  [
    "alter table emmctl.enterprises add column asks_directory boolean",
    `alter table emmctl.accounts
      add column source_ids jsonb not null default '[]',
      add column renewed_from jsonb not null default '[]'`,
    "create index on emmctl.accounts (enterprise, lineage)",
    "create index on emmctl.accounts (enterprise, email) where email is not null",
    `create index on emmctl.accounts using gin ((former_names || source_ids || renewed_from))
      where former_names || source_ids || renewed_from <> '[]'`,
    `create table emmctl.leavers (
      enterprise text not null references emmctl.enterprises on delete cascade,
      lineage text not null,
      key text not null,
      name text not null,
      former_names jsonb not null,
      source_ids jsonb not null,
      renewed_from jsonb not null,
      type text not null check (type in ('user', 'device', 'google')),
      generation integer not null,
      declared_generation integer not null,
      email text,
      user_id text,
      directory_id text,
      left_at text not null,
      primary key (enterprise, lineage)
    )`,
    "create index on emmctl.leavers (enterprise, name)",
    "create index on emmctl.leavers using gin ((former_names || source_ids || renewed_from))",
    (queries) => copyPrivileges(queries, "accounts", "leavers"),
    `alter table emmctl.revocations
      drop constraint revocations_enterprise_account_key_fkey,
      drop constraint revocations_pkey,
      add column lineage text,
      add column kind text check (kind in ('account', 'exception', 'device')),
      add foreign key (enterprise) references emmctl.enterprises on delete cascade`,
    upgradeRowsOfVersion1,
    "alter table emmctl.revocations add primary key (enterprise, lineage, android_id, kind)",
    "create index on emmctl.revocations (ltrim(lower(android_id), '0'))",
    "create index on emmctl.changes (ltrim(lower(android_id), '0')) where android_id is not null",
  ],
  [
    "alter table emmctl.enterprises add column assignments json",
    `alter table emmctl.devices
      add column layers json,
      add column policy_values json,
      add column policy_changed_at text`,
    "alter table emmctl.runs add column skipped_gates json not null default '[]'",
  ],
  [
    `create table emmctl.parts (
      enterprise text not null references emmctl.enterprises on delete cascade,
      name text not null,
      body text not null,
      primary key (enterprise, name)
    )`,
    `create table emmctl.secret_keys (
      enterprise text not null references emmctl.enterprises on delete cascade,
      hash text not null,
      body text not null,
      primary key (enterprise, hash)
    )`,
    `create table emmctl.secret_values (
      enterprise text not null references emmctl.enterprises on delete cascade,
      variable text not null,
      digest text not null,
      sent_at text not null,
      spellings json not null,
      primary key (enterprise, variable, digest)
    )`,
    (queries) => copyPrivileges(queries, "accounts", "secret_values"),
    (queries) => copyPrivileges(queries, "accounts", "parts"),
    (queries) => copyPrivileges(queries, "accounts", "secret_keys"),
    noteSecretKeys,
    "alter table emmctl.changes alter column run_id drop not null",
    "alter table emmctl.revocations add column run_id text",
    "alter table emmctl.runs add column uncommitted_edits boolean not null default false",
    // Deleting a run or a policy looks for the rows that name it.
    "create index on emmctl.changes (enterprise, run_id)",
    "create index on emmctl.devices (enterprise, policy_hash)",
  ],
];

/** So that the roles which could use the store still can. Default privileges may have granted some already. */
async function copyPrivileges(queries: Queries, from: string, to: string): Promise<void> {
  const statements = await queries.query<{ sql: string }>(
    `select format('alter table emmctl.%I owner to %I', $2::text, pg_get_userbyid(relowner)) as sql
       from pg_catalog.pg_class where oid = format('emmctl.%I', $1::text)::regclass
     union all
     select format('grant %s on emmctl.%I to %s%s', privilege_type, $2::text,
         case grantee when 0 then 'public' else quote_ident(pg_get_userbyid(grantee)) end,
         case when is_grantable then ' with grant option' end)
       from pg_catalog.pg_class, aclexplode(relacl)
       where oid = format('emmctl.%I', $1::text)::regclass and grantee <> relowner`,
    [from, to],
  );
  for (const { sql } of statements) await queries.query(sql);
}

/** Any number that no enterprise's lock is likely to have. */
const MIGRATION_LOCK = "28548171904414720";

/** 0 for a database that emmctl has never written to. It only reads. */
export async function schemaVersion(queries: Queries, migrations = MIGRATIONS): Promise<number> {
  // The catalog as a table, since a look-up by name may answer from a cache that predates another run's migration.
  const tables = await queries.query(
    "select 1 from pg_catalog.pg_tables where schemaname = 'emmctl' and tablename = 'migrations'",
  );
  if (tables.length === 0) return 0;
  const [row] = await queries.query<{ version: number | null }>(
    "select max(version) as version from emmctl.migrations",
  );
  const version = row?.version ?? 0;
  if (version <= migrations.length) return version;
  throw new EmmctlError(
    "store-newer",
    `The store was written by a newer emmctl (schema ${version}; this one knows ${migrations.length}). Upgrade emmctl.`,
  );
}

export interface Migrated {
  readonly from: number;
  readonly to: number;
}

export async function migrate(database: Database, migrations = MIGRATIONS): Promise<Migrated> {
  const to = migrations.length;
  if ((await schemaVersion(database, migrations)) === to) return { from: to, to };
  return database.transaction("write", async (queries) => {
    await queries.query("select pg_advisory_xact_lock($1::bigint)", [MIGRATION_LOCK]);
    const from = await schemaVersion(queries, migrations);
    if (from === 0) {
      // An administrator may have made the schema for a role that cannot make one.
      const schemas = await queries.query("select 1 from pg_catalog.pg_namespace where nspname = 'emmctl'");
      if (schemas.length === 0) await queries.query("create schema emmctl");
      await queries.query("create table emmctl.migrations (version integer primary key)");
    } else if (from < to) {
      await requireOwnership(queries, from, to);
    }
    for (const [offset, steps] of migrations.slice(from).entries()) {
      await runSteps(queries, steps);
      await queries.query("insert into emmctl.migrations values ($1)", [from + offset + 1]);
    }
    return { from, to };
  });
}

async function runSteps(queries: Queries, steps: readonly Step[]): Promise<void> {
  for (const step of steps) {
    if (typeof step === "string") await queries.query(step);
    else await step(queries);
  }
}

async function requireOwnership(queries: Queries, from: number, to: number): Promise<void> {
  const [foreign] = await queries.query<{ owner: string }>(
    `select tableowner as owner from pg_catalog.pg_tables
      where schemaname = 'emmctl' and not pg_has_role(tableowner, 'usage')`,
  );
  if (!foreign) return;
  throw new EmmctlError(
    "store-older",
    `The store has schema ${from}, and a command that writes needs ${to}, but this role may not alter its tables. ` +
      `Run \`emmctl state migrate\` once as ${quote(foreign.owner)}, who owns them.`,
  );
}
