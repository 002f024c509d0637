/* Times sequential MUMPS, with a threaded BLAS, on the system that pardiso_solve.py reads.
 *
 *     mumps_solve FOLDER ORDERING      (ORDERING is MUMPS's ICNTL(7))
 */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#include <zmumps_c.h>

enum { INITIALISE = -1, ORDER_FACTORISE_SOLVE = 6, SYMMETRIC = 2, WORLD = -987654 };

static void *read_array(const char *name, size_t item, size_t *count) {
    FILE *file = fopen(name, "rb");
    if (!file || fseek(file, 0, SEEK_END)) {
        perror(name);
        exit(1);
    }
    *count = ftell(file) / item;
    rewind(file);
    void *items = malloc(*count * item);
    if (!items || fread(items, item, *count, file) != *count) exit(1);
    fclose(file);
    return items;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* getrusage would count the peak of the process that started this one. */
static long peak_bytes(void) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    long kilobytes = 0;
    while (status && fgets(line, sizeof line, status) && sscanf(line, "VmHWM: %ld", &kilobytes) != 1) {}
    return 1024 * kilobytes;
}

int main(int argc, char **argv) {
    if (argc != 3 || chdir(argv[1])) return 2;
    size_t size, entries;
    int *starts = read_array("starts", sizeof(int), &size), *columns = read_array("columns", sizeof(int), &entries);
    double complex *values = read_array("values", sizeof *values, &entries), *x = read_array("rhs", sizeof *x, &size);
    int *rows = malloc(entries * sizeof *rows);
    for (size_t row = 0; row < size; row++)
        for (int at = starts[row]; at < starts[row + 1]; at++) rows[at] = row + 1, columns[at]++;

    ZMUMPS_STRUC_C mumps = {.job = INITIALISE, .par = 1, .sym = SYMMETRIC, .comm_fortran = WORLD};
    zmumps_c(&mumps);
    mumps.icntl[0] = mumps.icntl[1] = mumps.icntl[2] = mumps.icntl[3] = 0; /* no printing */
    mumps.icntl[5] = 0;                                                    /* no matching, which these systems do not need */
    mumps.icntl[6] = atoi(argv[2]);
    mumps.n = size, mumps.nnz = entries, mumps.irn = rows, mumps.jcn = columns;
    mumps.a = (ZMUMPS_COMPLEX *)values, mumps.rhs = (ZMUMPS_COMPLEX *)x;
    mumps.job = ORDER_FACTORISE_SOLVE;
    double start = now();
    zmumps_c(&mumps);
    double seconds = now() - start;
    if (mumps.infog[0] < 0) {
        fprintf(stderr, "MUMPS failed with error %d\n", mumps.infog[0]);
        return 1;
    }
    long peak = peak_bytes();

    double complex *residual = read_array("rhs", sizeof *residual, &size);
    double before = 0, after = 0;
    for (size_t row = 0; row < size; row++) before += pow(cabs(residual[row]), 2);
    for (size_t at = 0; at < entries; at++) {
        residual[rows[at] - 1] -= values[at] * x[columns[at] - 1];
        if (rows[at] != columns[at]) residual[columns[at] - 1] -= values[at] * x[rows[at] - 1];
    }
    for (size_t row = 0; row < size; row++) after += pow(cabs(residual[row]), 2);
    printf("{\"seconds\": %g, \"peak_memory_bytes\": %ld, \"error\": %g}\n", seconds, peak, sqrt(after / before));
    return 0;
}
