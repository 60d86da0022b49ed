import type { ValidateFunction } from "ajv";
import * as validators from "./validators.js";

function decoder<Reply>(name: string, isValid: ValidateFunction<Reply>): (body: unknown) => Reply {
  return (body) => {
    if (isValid(body)) return body;
    throw new Error(`this is no ${name}`);
  };
}

/** Each throws on a body of another form. */
export const decode = {
  policy: decoder("policy", validators.policy),
  app: decoder("app", validators.app),
  bundle: decoder("bundle", validators.bundle),
  property: decoder("property", validators.property),
  user: decoder("user", validators.user),
  users: decoder("users", validators.users),
  device: decoder("device", validators.device),
  devices: decoder("devices", validators.devices),
  deviceState: decoder("deviceState", validators.deviceState),
  token: decoder("token", validators.token),
  product: decoder("product", validators.product),
  restrictions: decoder("restrictions", validators.restrictions),
  enterprise: decoder("enterprise", validators.enterprise),
  directoryUser: decoder("directoryUser", validators.directoryUser),
  directoryUsers: decoder("directoryUsers", validators.directoryUsers),
  members: decoder("members", validators.members),
};
