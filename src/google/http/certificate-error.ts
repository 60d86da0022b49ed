import { codeOf, UNTRUSTED_CERTIFICATE } from "../../util/errors.js";
import { CallError } from "./call-error.js";

const FAULTS = [
  {
    codes: UNTRUSTED_CERTIFICATE,
    fault: "comes from an authority that is not trusted",
    advice: "If your network inspects TLS, set NODE_EXTRA_CA_CERTS to a PEM file with its authority's certificate.",
  },
  {
    codes: /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/,
    fault: "is not valid at this time",
    advice: "Check this machine's clock, and the certificate of any proxy that inspects TLS.",
  },
  {
    codes: /^ERR_TLS_CERT_ALTNAME_INVALID$/,
    fault: "is for another name",
    advice: "Check the address, and whether a proxy or a network's sign-in page answers in its place.",
  },
];

/** Undefined unless `error` is about the certificate of `peer`, which another attempt would meet again. */
export function certificateError(error: unknown, peer: string): CallError | undefined {
  const code = codeOf(error) ?? "";
  const found = FAULTS.find(({ codes }) => codes.test(code));
  if (!found) return undefined;
  const message = `The certificate of ${peer} ${found.fault} (${code}). ${found.advice}`;
  return new CallError("google-unavailable", message, { isFatal: true });
}
