import { expect, test } from "vitest";
import { valuesAt } from "../../src/operations/roster-pull/google-fields.js";

const USER = {
  orgUnitPath: "/Stores",
  isAdmin: false,
  name: { fullName: "Ana Lopez" },
  aliases: ["a@example.com", "b@example.com"],
  organizations: [
    { department: "Old", title: "Clerk", customType: "department" },
    { department: "Finance", primary: true },
  ],
  phones: [{ type: "home", value: "1" }, { type: "work", value: "2" }, { type: "pager" }],
  externalIds: [
    { type: "custom", customType: "badge", value: "77" },
    { type: "organization", value: "E1" },
  ],
  customSchemas: { Shop: { lane: 4, regions: [{ type: "work", value: "north" }] } },
};

test.each([
  ["orgUnitPath", ["/Stores"]],
  ["isAdmin", ["false"]],
  ["name.fullName", ["Ana Lopez"]],
  ["aliases", ["a@example.com", "b@example.com"]],
  ["organizations.department", ["Finance"]],
  ["organizations.title", []],
  ["phones", ["1", "2"]],
  ["phones.work", ["2"]],
  ["phones.work.value", ["2"]],
  ["phones.mobile", []],
  ["phones.mobile.value", []],
  ["externalIds.badge", ["77"]],
  ["externalIds.organization", ["E1"]],
  ["customSchemas.Shop.lane", ["4"]],
  ["customSchemas.Shop.regions", ["north"]],
  ["orgUnitPath.length", []],
  ["constructor.name", []],
])("the field %s holds %j", (path, values) => {
  expect(valuesAt(USER, path)).toEqual(values);
});

test("a field with parts is refused, with one of them as an example", () => {
  expect(() => valuesAt(USER, "organizations")).toThrow('such as "organizations.department"');
});
