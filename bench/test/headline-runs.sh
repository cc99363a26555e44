#!/bin/sh
# ./dev headline keeps its CSVs, and prints their ranges and their gaps.
# The arguments are headline.py and the benchmark.

bench=$(realpath "$2")

# shellcheck source-path=SCRIPTDIR source=../../demo/test/common.sh
. "$(dirname "$0")/../../demo/test/common.sh"

# headline STATUS ARGUMENT...
headline() {
    expected=$1
    shift
    run "$expected" --program "$bench" "$@"
}

# keep PATH NUMBER RATE RATIO LONGEST: writes the CSV of one invocation.
keep() {
    cat >"kept/$1-$2.csv" <<END
mode,workload,threads,contender,outcome,figure,median,min,max,ratio,runs,line_ns,vector_path
throughput,sched,1,quickheap,ok,Mops/s,50,1,99,3,5,80,$1
throughput,sched,1,tbb,timeout,Mops/s,,,,,0,80,$1
throughput,sched,2,quickheap,ok,Mops/s,$3,1,99,$4,5,80,$1
throughput,sched,2,quickheap,ok,99.9% us,45,1,99,,5,80,$1
throughput,sched,2,quickheap,ok,longest us,$5,1,9999,,5,80,$1
throughput,sched,2,quickheap,ok,stalled %,0.2,0,9,,5,80,$1
throughput,sched,2,spin,ok,Mops/s,20,1,99,1,5,80,$1
END
}

mkdir kept
keep avx2 1 30 1.5 2500
keep avx2 2 9 0.45 700
headline 0 --tables kept
has out 'The avx512 path was not measured'
has out 'Invocations on the avx2 path: 2'
has out 'No figure.* tbb in avx2-1, sched, threads: 1 .timeout'
lacks out 'path alone'
keep avx512 1 40 2 1000
headline 0 --tables kept
lacks out 'not measured'
for line in \
    '| sched | 3.00 (50.0) | 0.45 to 2.00 (9.0 to 40.0) | 0.45 to 3.00 |' \
    '| sched | 3.00 (50.0) | 0.45 to 1.50 (9.0 to 30.0) | 0.45 to 3.00 |' \
    '| sched | 3.00 (50.0) | 2.00 (40.0) | 2.00 to 3.00 |' \
    '| sched | 2 | 45.0 | 0.7 to 2.5 | 0.2 |'; do
    grep -Fqx -e "$line" out || fail "no line: $line"
done
headline 0 --tables kept --of spin
has out '^. sched . 1.00 .20.0. '

headline 0 --out new -i 2 -w hold-100 -t 1,2 -r 1 -s 0.01 -l 60
has out '^. hold-100 . 2 . [0-9]'
has out '--lean .*--seconds 0.01'
has out 'Invocations on the [a-z0-9]+ path: 2'
for path in avx512 avx2; do
    if [ -e "new/$path-2.csv" ]; then
        has "new/$path-2.csv" "^throughput,hold-100,2,quickheap,ok,longest us,.*,$path\$"
        has "new/$path-2.csv" '^throughput,hold-100,2,spin,ok,Mops/s,'
        lacks "new/$path-2.csv" 'spin,ok,longest us'
    else
        has err "this machine has no $path path"
    fi
done
mv out first
headline 0 --tables new
cmp first out || fail "the tables differ when printed again"

headline 0 --out new -i 1 -w hold-100 -t 2 -r 1 -s 0.01 -l 60 -c spin --full
has out 'Invocations on the [a-z0-9]+ path: 3'
cat new/*-3.csv >third
has third 'spin,ok,longest us'

headline 1 --out failed -w nothing
has err "unknown workload"
headline 1 --tables failed
has err 'failed has no CSV'
headline 1 --tables kept --of nobody
has err 'no results for nobody'
echo 'throughput,sched,two' >>kept/avx2-1.csv
headline 1 --tables kept
has err 'avx2-1.csv: line 9: not a result'
headline 2 --invocations 0
