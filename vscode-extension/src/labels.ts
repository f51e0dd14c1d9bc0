/** Keep text as it is in a label, where VS Code would draw `$(name)` as an icon. */
export function literal(text: string): string {
  return text.replace(/\$\([\w~-]+\)/g, "\\$&");
}
