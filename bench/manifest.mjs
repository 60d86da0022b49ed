import { writeFileSync } from "node:fs";

/**
 * - `asRoster` puts the accounts into a CSV file, and gives two more apps a configuration. With `hasVariables` too,
 *   three of its values come from the roster's columns.
 * - Another `minimumVersion` or `serverPath` changes every device's policy. Another `firstAccountSet` changes only one.
 */
export function writeManifest({ id, file, accounts }, form) {
  const { asRoster, hasVariables, hasDisplayName = true, firstAccountSet = "base" } = form;
  const rows = accounts.map((account, index) => ({
    ...account,
    productSet: index === 0 ? firstAccountSet : "base",
    vars: hasVariables
      ? { mail: `${account.name}@example.com`, store: String(1000 + Math.floor(index / 50)), lane: 1 + (index % 50) }
      : {},
  }));
  const head = `version: 1
enterprise: { id: ${id}, ${hasDisplayName ? "displayName: Example, " : ""}identifierSalt: 9c1f0b7e5a3d4c62b8e0f1a2c3d4e5f6 }
${productSetsYaml(form)}`;
  if (!asRoster) return writeFileSync(file, `${head}accounts:\n${rows.map(accountYaml).join("")}`);

  const names = Object.keys(rows[0].vars);
  const lines = rows.map(({ name, productSet, androidId, vars }) => [
    name,
    productSet,
    "phone",
    androidId,
    ...Object.values(vars),
  ]);
  writeFileSync(`${file}.csv`, [["name", "productSet", "device", "androidId", ...names], ...lines].join("\n"));
  const vars = Object.fromEntries(names.map((name) => [name, name]));
  writeFileSync(file, `${head}rosters: ${JSON.stringify([{ file: `${file}.csv`, vars }])}\n`);
}

function productSetsYaml({ asRoster, hasVariables, minimumVersion = 1, serverPath = "v1" }) {
  const server = `https://stock.example.com/${serverPath}/`;
  const [chat, stock] = hasVariables
    ? [
        { address: { $var: "mail" } },
        { lane: { $var: "lane", as: "integer" }, server: { $template: `${server}\${store}` } },
      ]
    : [{ address: "all@example.com" }, { lane: 1, server: `${server}1000` }];
  const configOf = (config) => (asRoster ? `config: ${JSON.stringify(config)}` : "");
  return `productSets:
  base:
    apps:
      com.android.chrome: { install: forced, config: { HomepageLocation: "https://intranet.example.com" } }
      com.example.chat: { ${configOf(chat)} }
      com.example.stock: { install: forced, minimumVersion: ${minimumVersion}, ${configOf(stock)} }
  other:
    extends: [base]
    apps: { com.example.rota: {} }
`;
}

function accountYaml({ name, androidId, productSet }) {
  return `  ${name}:
    productSet: ${productSet}
    devices:
      phone: { androidId: "${androidId}" }
`;
}
