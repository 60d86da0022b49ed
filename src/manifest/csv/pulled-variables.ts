// The variables that `roster pull` fills: those under the `vars` of a roster's `ldap` or `google`.

import { quote } from "../../util/text.js";
import type { RosterInput } from "../definition.js";

const LDAP_ATTRIBUTE = /^[A-Za-z][A-Za-z\d-]*(;[A-Za-z\d-]+)*$/;
const DIRECTORY_FIELD = /^[^.,]+(\.[^.,]+)*$/;

/** By variable, the attribute or field that fills it. */
export function pulledVariablesOf({ ldap, google }: RosterInput): Readonly<Record<string, string>> {
  return (ldap ?? google)?.vars ?? {};
}

/** Why this attribute or field cannot fill a variable, if it cannot. */
export function originFault({ ldap }: RosterInput, origin: string): string | undefined {
  if (/(password|pwd)(;.*)?$/i.test(origin)) {
    return `${quote(origin)} holds a password, which must not go into a roster. Take it out`;
  }
  if (ldap) {
    return LDAP_ATTRIBUTE.test(origin)
      ? undefined
      : `${quote(origin)} is not the name of an LDAP attribute. Write one such as departmentNumber`;
  }
  return DIRECTORY_FIELD.test(origin)
    ? undefined
    : `${quote(origin)} is not the name of a field in the Google directory. Write one such as organizations.department`;
}
