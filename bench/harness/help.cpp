#include "harness/help.hpp"

#include <cstdio>

namespace
{

constexpr const char *general_help = R"(Usage: pq-bench [OPTION]...
       pq-bench blocks [OPTION]...
Measures the library's backends beside other concurrent priority queues. The
second form measures its building blocks: see pq-bench blocks --help.

  -m, --mode LIST       throughput, roads, latency, stalls, burst, urgent,
                        timers, events, fairness, memory, scaling, batches,
                        blocking, rank; many, brief, footprint, give-back,
                        swing and crowd, which make up the group guest; the
                        name of a building block's mode; or the groups blocks
                        and all (default: throughput,roads)
  -w, --workload LIST   only these workloads; the largest run only when named:
                        hold-10m, urgent-12m and, for latency, grow-10m, which
                        times the calls that fill the queue too
  -c, --contender LIST  names, or the groups default, backends, strict and all
                        (default: the default backend and the strict peers)
                        batches takes backends; blocking and the guest modes,
                        those and mutex; timers, the backends with tickets,
                        index-spin and index-mutex, and by default all of
                        them; events, the backends and mutex, each also as
                        NAME+fd, with a descriptor; elsewhere, BACKEND+tickets
                        is a backend made with PQ_OPT_TICKETS
  -t, --threads LIST    thread counts (throughput, roads and timers: 1,2,8
                        and, on a larger machine, every core; blocking,
                        stalls, burst and urgent: always 2; events and the
                        guest modes: always 1)
  -r, --runs N          runs behind each median (default: 5)
  -s, --seconds S       length of a timed run (default: 0.1; fairness, many,
                        brief, crowd and events 0.3; stalls, burst and timers
                        0.5; swing 1; urgent 2, unless it is drained sooner);
                        give-back always waits for one second
      --milliseconds N  the same length, in milliseconds
  -n, --calls N         calls in a run of mixed-1m or no-cap (default: 2000000)
      --limit S         give up on a run that overruns by this (default: 3;
                        the guest modes 10); a contender far behind gets no
                        more runs of a job once its overruns there add up to
                        this; the limit grows in step with a workload above
                        2,000,000 items
      --lean            run the strict peers only to find the best: one that is
                        clearly behind another gets fewer runs, and in
                        throughput none gets a tail
  -g, --graph FILE      DIMACS graph for roads (default: a generated one)
      --csv FILE        write the results there too
      --svg DIRECTORY   write a plot there for each mode, as MODE.svg, which
                        gnuplot draws from the script MODE.gp
      --out DIRECTORY   write results.csv and the plots there; of these three
                        options, a later one overrides an earlier one
      --plot FILE       run nothing, but plot a CSV of earlier results; the
                        plots go beside it, unless --svg or --out says where
  -l, --list            list the modes, their workloads and the contenders
  -h, --help            show this text

A LIST is separated by commas. PQLF_VECTOR=avx2 or portable holds the library
to that vector path. The exit status is 1 if a run crashed or failed its
check, or if a plot was not drawn, and 2 for a bad command line.

Example: pq-bench -w hold-1k -t 2 -c quickheap,spin
)";

constexpr const char *blocks_help = R"(Usage: pq-bench blocks [OPTION]...
Measures building blocks of the library beside their alternatives.

  -t, --threads LIST    thread counts, with commas (default: 1,2,8)
  -r, --runs N          runs behind each median (default: 5)
  -m, --milliseconds N  the most that a run lasts (default: 80)
      --limit S         fail if a run overruns by S seconds (default: 10)
      --mode LIST       only these experiments; --list names them
  -h, --help            show this text

The other options of pq-bench work here too, such as --contender and --out.

Mops/s is all operations over the time until the last thread finishes.
Where threads have a quota, 'summed' adds up the rate of each until it
finishes, so it rises when an unfair contender lets some finish early.
Ratios are to the first row. The exit status is 1 if a run fails its
check or overruns, and 2 for a bad command line.
)";

} // namespace

void print_help(const Options &options)
{
    std::fputs(options.blocks ? blocks_help : general_help, stdout);
}
