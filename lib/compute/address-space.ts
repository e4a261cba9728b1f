/** The bytes of address space that `ulimit -v` still allows this process. Only Linux says; elsewhere it is taken as unlimited. */
export function spareAddressSpace(): number {
  try {
    const read = (name: string): string =>
      process.getBuiltinModule('node:fs').readFileSync(`/proc/self/${name}`, 'utf8');
    const limit = /^Max address space +(\d+)/m.exec(read('limits'));
    return limit ? Number(limit[1]) - 1024 * Number(/^VmSize:\s+(\d+)/m.exec(read('status'))![1]) : Infinity;
  } catch {
    return Infinity;
  }
}
