// Every command and flag. A command's own file is loaded only when it runs, which keeps `--help` quick.
import { createRequire } from "node:module";
import { Command, Option } from "commander";
import type { Context } from "./context.js";
import { amount, onlyOnce, seconds, several, wholeNumber } from "./flag-values.js";
import type { GlobalFlags, Io } from "./io.js";

/** Returns the exit code. `flags` are those that are declared with the command below. */
type Handler<Flags> = (context: Context, flags: Flags, argument: string | undefined) => Promise<number>;

export function buildProgram(io: Io, finish: (code: number) => void): Command {
  const { version }: { version: string } = createRequire(import.meta.url)("#package");
  const program = new Command("emmctl")
    .description("Keeps a Google Play EMM enterprise in the state that YAML files describe.")
    .version(version)
    .option(
      "-f, --file <path>",
      "the manifest, a file or a directory (default: this directory, if it holds emmctl.yaml)",
      onlyOnce,
    )
    .addOption(
      new Option("--format <format>", "the form of the result; csv is for show")
        .choices(["text", "json", "markdown", "csv"])
        .default("text"),
    )
    .option("--sandbox", "use the built-in stand-in for Google, with a store of its own")
    .option("--rate <n>", "the ceiling on Play calls a second (default: 200)", amount)
    .option("--lock-timeout <seconds>", "how long to wait for another run (default: 0)", amount)
    .option("--verbose", "log each call to Google")
    .addHelpText("after", examples(["init --enterprise LC01abcdef", "plan --sandbox", "apply --sandbox"]))
    .configureHelp({ showGlobalOptions: true, minWidthToWrap: 16, subcommandTerm: (command) => command.name() })
    .configureOutput({
      writeOut: (text) => void io.stdout.write(text),
      writeErr: (text) => void io.stderr.write(text),
      // Its messages quote what was typed.
      outputError: (text, write) => write(text.replace(/[^\P{Cc}\n]/gu, "?")),
    })
    .showHelpAfterError("Add --help to see the usage.")
    .exitOverride();

  const define = <Flags>(
    parent: Command,
    usage: string,
    summary: string,
    uses: string[],
    load: () => Promise<Handler<Flags>>,
  ): Command => {
    const command = parent.command(usage).description(summary).addHelpText("after", examples(uses));
    return command.action(async () => {
      const [{ Context }, handler] = await Promise.all([import("./context.js"), load()]);
      const context = new Context(io, program.opts<GlobalFlags>(), command.name());
      finish(await handler(context, command.opts<Flags & object>(), command.args[0]).finally(() => context.close()));
    });
  };
  const group = (name: string, summary: string, use: string): Command =>
    program
      .command(name)
      .description(summary)
      .addHelpText("after", examples([use]));

  defineMain(program, define);
  defineLifecycle(program, define);
  const roster = group("roster", "write rosters from the customer's directory", "roster pull -f fleet/");
  define(
    roster,
    "pull",
    "rewrite each roster from its LDAP server or the Google directory",
    ["roster pull -f fleet/"],
    async () => (await import("./commands/roster.js")).pull,
  );
  defineState(group("state", "back up, move or upgrade the store", "state export --out backup.json"), define);
  define(
    program,
    "doctor",
    "check credentials, enterprise, store and manifest",
    ["doctor -f fleet/"],
    async () => (await import("./commands/doctor.js")).doctor,
  );
  define(
    program,
    "probe",
    "try emmctl's assumptions on Google, with one throwaway account",
    ["probe -f fleet/"],
    async () => (await import("./commands/probe.js")).probe,
  ).addOption(autoApprove());
  defineSandbox(group("sandbox", "run and steer the stand-in for Google", "sandbox enroll --waiting"), define);
  return program;
}

type Define = <Flags>(
  parent: Command,
  usage: string,
  summary: string,
  uses: string[],
  load: () => Promise<Handler<Flags>>,
) => Command;

function examples(uses: readonly string[]): string {
  return `\n${uses.length > 1 ? "Examples" : "Example"}:\n${uses.map((use) => `  emmctl ${use}`).join("\n")}`;
}

const autoApprove = (): Option => new Option("--auto-approve", "do not ask");
const target = (): Option =>
  new Option("--target <glob>", "only the accounts that match; may be repeated").argParser(several);
const reveal = (): Option => new Option("--reveal", "show configuration values read from Google, which may be secrets");

function comparing(command: Command): Command {
  return command
    .addOption(
      new Option("--refresh <mode>", "which accounts to read from Google (default: all)").choices([
        "all",
        "changed",
        "none",
      ]),
    )
    .addOption(target())
    .option("--allow-removals <n>", "let up to this many removals past the guards", wholeNumber)
    .option("--passwords <file>", "a CSV file of password hashes, for manage mode");
}

function selecting(command: Command, androidIdMeans = "find the account by one of its devices"): Command {
  return command.option("--user-id <id>", "find the account by Play's id").option("--android-id <id>", androidIdMeans);
}

function defineMain(program: Command, define: Define): void {
  define(
    program,
    "init [dir]",
    "write a starter manifest with a new salt",
    ["init fleet --enterprise LC01abcdef"],
    async () => (await import("./commands/init.js")).init,
  ).requiredOption("--enterprise <id>", "the enterprise's id in Play");
  define(
    program,
    "validate",
    "check the manifest, with no network and no store",
    ["validate -f fleet/"],
    async () => (await import("./commands/validate.js")).validate,
  );
  comparing(
    define(
      program,
      "plan",
      "show what apply would do",
      ["plan -f fleet/", "plan -f fleet/ --out fleet.plan --format markdown"],
      async () => (await import("./commands/plan.js")).plan,
    ),
  )
    .option("--out <file>", "save the plan, for apply")
    .option("--detailed-exitcode", "exit 2 when there are changes")
    .addOption(reveal());
  comparing(
    define(
      program,
      "apply [plan]",
      "plan, ask and apply; or apply a saved plan",
      ["apply -f fleet/", "apply fleet.plan"],
      async () => (await import("./commands/apply.js")).apply,
    ),
  ).addOption(autoApprove());
  define(
    program,
    "drift",
    "show where Google differs from what was last applied",
    ["drift -f fleet/"],
    async () => (await import("./commands/drift.js")).drift,
  )
    .addOption(target())
    .addOption(reveal());
  selecting(
    define(
      program,
      "show [account]",
      "show the stored mapping, or a saved plan",
      ["show ana", "show --format csv", "show --plan fleet.plan"],
      async () => (await import("./commands/show.js")).show,
    ),
  )
    .option("--enterprise", "also ask Google for the enterprise's name, type and administrators")
    .option("--plan <file>", "show this saved plan");
  define(
    program,
    "history [account]",
    "show who changed what, and when",
    ["history ana"],
    async () => (await import("./commands/history.js")).history,
  ).option(
    "--limit <n>",
    "the most entries to show, newest first (default: 100, or all of one account's)",
    wholeNumber,
  );
}

function defineLifecycle(program: Command, define: Define): void {
  define(
    program,
    "import [account]",
    "adopt accounts that exist, and print their YAML",
    ["import ana --user-id 108234567890123456789", "import --from mapping.csv -f fleet/ --out fleet/imported.yaml"],
    async () => (await import("./commands/import.js")).importAccounts,
  )
    .option("--user-id <id>", "the account's id in Play")
    .option("--from <csv>", "a file with the columns name and userId")
    .option("--encoding <name>", "that file's legacy code page")
    .option("--out <file>", "write the YAML to this new file")
    .addOption(reveal());
  define(
    program,
    "forget <account>",
    "drop an account from the store, and leave it in Play",
    ["forget ana"],
    async () => (await import("./commands/forget.js")).forget,
  );
  selecting(
    define(
      program,
      "enroll [account]",
      "print a one-time token for a device's DPC",
      ["enroll ana --android-id 3a1f00c2d4e5b6a7", "enroll --renew --user-id 108234567890123456789"],
      async () => (await import("./commands/enroll.js")).enroll,
    ),
    "the enrolling device, whose policy is set first",
  )
    .option("--renew", "if Google refuses the account, make its next generation")
    .option("--move", "sign a device account out of the device that has it")
    .option("--create", "make the account even if it is not declared")
    .addOption(new Option("--type <type>", "with --create (default: user)").choices(["user", "device"]))
    .option("--product-set <name>", "with --create");
  define(
    program,
    "enrollment-token",
    "print a token of the newer enrolment flow",
    ["enrollment-token --type user --duration 30m"],
    async () => (await import("./commands/enrollment-token.js")).enrollmentToken,
  )
    .addOption(
      new Option("--type <type>", "whether a person uses the device")
        .choices(["user", "userless"])
        .makeOptionMandatory(),
    )
    .option("--duration <length>", "how long it lasts, from 1m to 7d (default: 1h)", seconds)
    .addOption(
      new Option("--google-auth <mode>", "whether the person must sign in with Google").choices([
        "optional",
        "required",
      ]),
    )
    .option("--email <address>", "the one Google account that may be used");
  selecting(
    define(
      program,
      "revoke [account]",
      "cut off all of an account's devices",
      ["revoke ana", "revoke chen --undo"],
      async () => (await import("./commands/revoke.js")).revoke,
    ),
  )
    .option("--undo", "on a google account, let the devices back in")
    .addOption(autoApprove());
}

function defineState(state: Command, define: Define): void {
  const load = () => import("./commands/state.js");
  define(
    state,
    "export",
    "print the enterprise's store as JSON",
    ["state export --out backup.json"],
    async () => (await load()).exportState,
  ).option("--out <file>", "write it to this file");
  define(
    state,
    "import <file>",
    "fill an empty store from an export",
    ["state import backup.json"],
    async () => (await load()).importState,
  );
  define(
    state,
    "migrate",
    "bring the store's schema up to date",
    ["state migrate"],
    async () => (await load()).migrate,
  );
}

function defineSandbox(sandbox: Command, define: Define): void {
  const load = () => import("./commands/sandbox.js");
  const switches = (): Option =>
    new Option("--switch <name=setting>", "settle one of the open questions about Google; may be repeated").argParser(
      several,
    );
  define(
    sandbox,
    "serve",
    "serve the sandbox over HTTP, on loopback",
    ["sandbox serve --port 8585 --latency 150"],
    async () => (await load()).serve,
  )
    .option("--port <n>", "the port (default: any free one)", wholeNumber)
    .option("--latency <ms>", "delay each reply", amount)
    .option("--quota <n>", "refuse Play calls beyond this many a second", amount)
    .option("--fault-rate <share>", "fail this share of the calls, such as 0.2", amount)
    .option("--seed <n>", "which calls fail", wholeNumber)
    .addOption(switches());
  define(
    sandbox,
    "enroll [account]",
    "play a device's part",
    ["sandbox enroll --waiting", "sandbox enroll ana --android-id 3a1f00c2d4e5b6a7"],
    async () => (await load()).enroll,
  )
    .option("--android-id <id>", "the device (default: the account's declared ones, or a new one)")
    .option("--waiting", "enrol every waiting device");
  define(
    sandbox,
    "tamper [account]",
    "change something behind emmctl's back",
    ["sandbox tamper ana --remove-app com.android.chrome", "sandbox tamper --add-user chen@example.com"],
    async () => (await import("./commands/tamper.js")).tamper,
  )
    .option("--android-id <id>", "only this device of the account")
    .option("--add-app <package>", "add an app to the devices' policies")
    .option("--remove-app <package>", "take an app out of them")
    .option("--remove-device", "purge the devices")
    .option("--disable-device", "disable the devices")
    .option("--display-name <name>", "change the account's display name")
    .option("--refuse-tokens", "refuse the account new tokens")
    .option("--suspend", "suspend a google account")
    .option("--delete", "delete the account")
    .option("--add-user <email>", "add a user to the Google directory")
    .option("--unpublish <package>", "make an app unknown")
    .option("--delete-enterprise", "delete the enterprise")
    .addOption(switches());
  define(sandbox, "reset", "empty the sandbox and its store", ["sandbox reset"], async () => (await load()).reset);
}
