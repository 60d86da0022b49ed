import { randomBytes } from "node:crypto";
import pg from "pg";
import { inject } from "vitest";

export const uniqueName = (prefix) => `${prefix}${randomBytes(6).toString("hex")}`;

export async function sql(url, text, params = []) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, params)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of an empty database on the tests' server. */
export async function newDatabase() {
  const url = new URL(inject("databaseUrl"));
  const name = uniqueName("db");
  await sql(url.href, `create database ${name}`);
  url.pathname = name;
  return url.href;
}

/** The same, behind the session pooler, for a test that connects hundreds of times. */
export async function newPooledDatabase() {
  const { pathname } = new URL(await newDatabase());
  return new URL(pathname, inject("pooledUrl")).href;
}

/** Every row of every table, as text. */
export async function dumpTables(url) {
  const tables = await sql(url, "select tablename from pg_tables where schemaname = 'emmctl' order by 1");
  const rows = [];
  for (const { tablename } of tables)
    rows.push(tablename, await sql(url, `select t::text from emmctl.${tablename} t order by 1`));
  return JSON.stringify(rows);
}
