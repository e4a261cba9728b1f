/** Kills a process. If it leads a group, that ends too, with any programs that it started. */
export function killWithOffspring({ pid }: { pid?: number }): void {
  if (pid === undefined) return;
  for (const target of [-pid, pid]) {
    try {
      process.kill(target, 'SIGKILL');
    } catch {
      // It leads no group, or has ended already.
    }
  }
}
