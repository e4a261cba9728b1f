// Prints the most bytes a second that all cores together read and write, in adding one large array to another.
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  const long count = 1l << 27;
  float *a = malloc(count * sizeof *a), *b = malloc(count * sizeof *b);
  if (!a || !b) return 1;
#pragma omp parallel for
  for (long i = 0; i < count; i++) a[i] = b[i] = i % 7;
  double least = 1e9;
  for (int round = 0; round < 9; round++) {
    double start = omp_get_wtime();
#pragma omp parallel for
    for (long i = 0; i < count; i++) a[i] += b[i];
    double seconds = omp_get_wtime() - start;
    if (seconds < least) least = seconds;
  }
  printf("%g\n", 3 * count * sizeof *a / least);
  return a[1] != 10;
}
