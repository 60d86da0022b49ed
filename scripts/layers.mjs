// Which part of the code may import which. docs/architecture.md says what each is for.

const MEANS_OF_WRITING = ["src/google/", "src/store/", "src/sandbox/"];

/**
 * A layer imports only from itself and from those below it.
 * - `only` narrows that to the listed paths, and `never` takes the listed ones away, but for those in `except`.
 * - A `pure` layer cannot reach a file, the network or the store: of all that it loads, however indirectly, the only
 *   module that is not ours is `node:crypto`.
 */
export const LAYERS = [
  {
    path: "cmd/",
    only: [
      "src/index.ts",
      "src/operations/sandbox/",
      "src/sandbox/records.ts",
      "src/manifest/problem.ts",
      "src/report/",
      "src/model/",
      "src/util/",
    ],
  },
  { path: "src/index.ts" },
  { path: "src/operations/" },
  { path: "src/engine/plan-file.ts" },
  { path: "src/engine/apply/" },
  {
    path: "src/engine/prepare.ts",
    never: MEANS_OF_WRITING,
    except: ["src/google/ports.ts"],
  },
  { path: "src/engine/checks/", never: MEANS_OF_WRITING, except: ["src/google/ports.ts"] },
  {
    path: "src/engine/refresh/",
    never: MEANS_OF_WRITING,
    except: ["src/google/ports.ts", "src/google/http/call-error.ts"],
  },
  { path: "src/engine/plan/", pure: true, never: MEANS_OF_WRITING },
  { path: "src/engine/", never: MEANS_OF_WRITING },
  { path: "src/manifest/", never: MEANS_OF_WRITING },
  { path: "src/report/", only: ["src/model/", "src/util/"] },
  { path: "src/google/", never: ["src/store/", "src/sandbox/"] },
  { path: "src/store/", never: ["src/sandbox/"] },
  // It judges the rest in the tests, so it shares no logic with them.
  { path: "src/sandbox/", only: ["src/util/"] },
  { path: "src/identity/", pure: true },
  { path: "src/policy/", pure: true },
  { path: "src/model/" },
  { path: "src/util/" },
];

const HARMLESS = ["node:crypto"];
const isOwn = (target) => /^(src|cmd)\//.test(target);
const isUnder = (target, paths = []) => paths.some((path) => target.startsWith(path));
const rankOf = (file) => LAYERS.findIndex((layer) => file.startsWith(layer.path));

/** `imports` maps each file to its imports: `{ target, isTypeOnly }`, where a target is a path or a package. */
export function findViolations(imports) {
  return [...imports].flatMap(([file, own]) => {
    const layer = LAYERS[rankOf(file)];
    if (!layer) return `${file} is in no layer`;
    const forbidden = own.map(({ target }) => target).filter((target) => isOwn(target) && !mayImport(layer, target));
    const impure = layer.pure
      ? loadedBy(file, imports).filter((target) => !isOwn(target) && !HARMLESS.includes(target))
      : [];
    return [
      ...forbidden.map((target) => `${file} may not import ${target}`),
      ...impure.map((target) => `${file} must be pure, but reaches ${target}`),
    ];
  });
}

function mayImport(layer, target) {
  if (LAYERS[rankOf(target)] === layer) return true;
  if (rankOf(target) < LAYERS.indexOf(layer)) return false;
  if (layer.only) return isUnder(target, layer.only);
  return !isUnder(target, layer.never) || isUnder(target, layer.except);
}

/** Every file and package that running `file` can load. */
export function loadedBy(file, imports, follows = ({ isTypeOnly }) => !isTypeOnly) {
  const reached = new Set([file]);
  for (const each of reached) {
    for (const { target } of imports.get(each)?.filter(follows) ?? []) reached.add(target);
  }
  return [...reached];
}
