/* MPI's handles are macros, and MUMPS's structure changes with its version, so only C touches them.
   An error inside MPI aborts all ranks, which is MPI's default. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <zmumps_c.h>

_Static_assert(sizeof(MUMPS_INT) == sizeof(int32_t), "helmdg needs a MUMPS with 32-bit indices");

static MPI_Comm world, host;
static int is_callers;
static ZMUMPS_STRUC_C mumps;

/* Without mpirun, Open MPI would start a daemon. No other thread may read the environment while it changes, so this
   runs before main, when there is none. */
__attribute__((constructor)) static void isolate_singleton(void) { setenv("OMPI_MCA_ess_singleton_isolated", "1", 0); }

/* Gives the rank, the number of ranks, and the number on this host. Returns whether any thread may call MPI. */
int helmdg_mpi_start(int layout[3]) {
    int level;
    MPI_Initialized(&is_callers);
    if (is_callers) {
        MPI_Query_thread(&level);
    } else {
        MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
    }
    MPI_Comm_dup(MPI_COMM_WORLD, &world);
    MPI_Comm_split_type(world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_rank(world, &layout[0]);
    MPI_Comm_size(world, &layout[1]);
    MPI_Comm_size(host, &layout[2]);
    return level >= MPI_THREAD_SERIALIZED;
}

void helmdg_mpi_stop(void) {
    /* mpirun kills all ranks when one exits with a failure, so none leaves before all have had their say. */
    MPI_Barrier(world);
    MPI_Comm_free(&host);
    MPI_Comm_free(&world);
    if (!is_callers) MPI_Finalize();
}

void helmdg_mpi_combine(double *values, int count, int maximum, int on_host) {
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, maximum ? MPI_MAX : MPI_SUM, on_host ? host : world);
}

void helmdg_mpi_broadcast(void *bytes, int count, int root) { MPI_Bcast(bytes, count, MPI_BYTE, root, world); }

/* Another BLAS has no such function, and follows its own settings. */
void helmdg_blas_threads(int count) {
    void (*set)(int) = (void (*)(int))dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    if (set) set(count);
}

/* OpenBLAS maps a buffer of 128 MiB at its first product, and tries for ever if that is refused. It keeps the buffer,
   so this has it mapped now if there is room for it and as much again, for the allocations that cannot report a
   failure. Returns whether products are safe. */
int helmdg_blas_reserve(void) {
    static int is_reserved;
    void *(*take)(int) = (void *(*)(int))dlsym(RTLD_DEFAULT, "blas_memory_alloc");
    void (*give_back)(void *) = (void (*)(void *))dlsym(RTLD_DEFAULT, "blas_memory_free");
    if (is_reserved || !take || !give_back) return 1;
    const size_t size = (size_t)256 << 20;
    void *room = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) return 0;
    munmap(room, size);
    give_back(take(0));
    return is_reserved = 1;
}

/* Indices count from 1, as in MUMPS's guide. */
void helmdg_mumps_set_icntl(int index, int value) { mumps.icntl[index - 1] = value; }
void helmdg_mumps_set_cntl(int index, double value) { mumps.cntl[index - 1] = value; }
int helmdg_mumps_info(int index, int global) { return (global ? mumps.infog : mumps.info)[index - 1]; }

static void run(int job) {
    mumps.job = job;
    zmumps_c(&mumps);
}

void helmdg_mumps_open(const char *folder) {
    mumps.sym = 2; /* symmetric and indefinite */
    mumps.par = 1; /* rank 0 works too */
    mumps.comm_fortran = (MUMPS_INT)MPI_Comm_c2f(world);
    run(-1);
    snprintf(mumps.ooc_tmpdir, sizeof mumps.ooc_tmpdir, "%s", folder);
}

void helmdg_mumps_close(void) { run(-2); }

void helmdg_mumps_analyse(int size, int64_t entries, int32_t *rows, int32_t *columns, int blocks, int32_t *block_starts,
                          int32_t *order) {
    mumps.n = size;
    mumps.nnz_loc = entries;
    mumps.irn_loc = rows;
    mumps.jcn_loc = columns;
    mumps.nblk = blocks;
    mumps.blkptr = block_starts;
    mumps.perm_in = order;
    run(1);
    mumps.blkptr = mumps.perm_in = NULL;
}

void helmdg_mumps_factorise(ZMUMPS_COMPLEX *values) {
    mumps.a_loc = values;
    run(2);
    mumps.a_loc = NULL;
}

void helmdg_mumps_solve(ZMUMPS_COMPLEX *columns, int count) {
    mumps.rhs = columns;
    mumps.nrhs = count;
    mumps.lrhs = mumps.n;
    run(3);
    mumps.rhs = NULL;
}
