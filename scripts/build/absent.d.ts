// Stands for the schema library in types.mjs. Its own types take seconds to read, and no public type may rest on them.
export {};
