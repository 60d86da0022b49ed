import { quote } from "../util/text.js";
import { invalid } from "./api.js";

export function checkPackage(name: string): void {
  if (!/^[A-Za-z]\w*(\.[A-Za-z]\w*)+$/.test(name)) {
    invalid(`${quote(name)} is not a package name. Give one such as com.example.app.`);
  }
}

export function isInt32(value: number): boolean {
  return value === (value | 0);
}
