export const codesOf = (notices) => notices.map((notice) => notice.code);
