#!/bin/sh
# The benchmark runs what it is asked to, and no more.

# shellcheck source-path=SCRIPTDIR source=csv-rows.sh
. "$(dirname "$0")/csv-rows.sh"
# shellcheck source-path=SCRIPTDIR source=../../demo/test/common.sh
. "$(dirname "$0")/../../demo/test/common.sh"

grid_graph 20 >grid.gr
briefly --workload hold-100,roads --threads 1,2 --graph grid.gr -c all
has out 'vector path (avx512|avx2|neon|portable)'
has out '^throughput: ratios'
for contender in quickheap mcs-heap spin mutex tbb cds-fc cds-hunt mcs-plain; do
    rows 2 "^throughput,hold-100,[12],$contender,ok,Mops/s,[0-9]"
    rows 2 "^roads,roads,[12],$contender,ok,wasted,[0-9]"
done

briefly -m roads -t 1,2 -c quickheap
rows 2 '^roads,roads,[12],quickheap,ok,queue %,[1-9]'

briefly -w range-100 -t 1,3 -c backends
rows 2 '^throughput,range-100,[13],small-heap,ok,Mops/s,'
lacks out 'skipped|timeout|^  spin|[+]tickets'

briefly -w range-100 -t 1
rows 5 '^throughput,'
rows 5 ',(quickheap|spin|mutex|tbb|cds-fc),ok,'

briefly -w mixed-1k,sched,work-100k -t 3 -c quickheap,strict -r 2
for figure in Mops/s '99.9% us' 'longest us' 'stalled %'; do
    rows 15 "^throughput,.*,3,.*,ok,$figure,[0-9].*,2,[^,]*,[a-z0-9]*$"
done
rows 0 'cds-hunt|mcs-heap|mcs-plain'

briefly -m latency,fairness,memory -w hold-1k,hold-100k -t 2 -c spin
rows 3 '^latency,hold-1k,2,spin,ok,'
rows 3 '^fairness,hold-1k,2,spin,ok,'
# No heap of 16-byte items can be smaller.
rows 1 '^memory,hold-100k,2,spin,ok,filled,(1[6-9]|[2-9][0-9]|[0-9]{3})[.,]'

briefly -m stalls,burst -w stalls-1k,burst-1k -t 8
rows 2 '^stalls,stalls-1k,2,(quickheap|mutex),ok,stalled %,[0-9]'
rows 2 '^burst,burst-1k,2,(quickheap|mutex),ok,95% us,[0-9.]*[1-9]'
rows 16 '^(stalls|burst),'

briefly -m urgent -t 8 -c quickheap -s 0.2
for figure in Mitems/s '99.9% us' 'longest us' 'period us'; do
    rows 1 "^urgent,urgent-1m,2,quickheap,ok,$figure,[0-9]"
done
rows 5 '^urgent,'

briefly -m timers -w timers-1k -t 1,3
for contender in quickheap mcs-heap index-spin index-mutex; do
    rows 2 "^timers,timers-1k,[13],$contender,ok,Mops/s,[0-9]"
    rows 1 "^timers,timers-1k,3,$contender,ok,longest us,[0-9]"
done
has out '^  timers-1k +3 +[0-9]+ +index-spin '
briefly -m timers -w timers-1m -t 1 -c strict
# A timer takes 28 bytes of the peer's arrays.
rows 1 '^timers,timers-1m,1,index-spin,ok,bytes,(2[89]|[3-9][0-9]|[0-9]{3})[.,]'

briefly -w hold-100 -t 1 -c quickheap+tickets
rows 1 '^throughput,hold-100,1,quickheap[+]tickets,ok,Mops/s,[0-9]'

briefly -m events -w events-16
rows 4 '^events,events-16,1,(quickheap|mutex)([+]fd)?,ok,ns a call,[0-9]'
if [ -r /proc/thread-self/io ]; then
    rows 4 ',(quickheap|mutex)[+]fd,ok,(writes|reads),1,'
    rows 4 ',(quickheap|mutex),ok,(writes|reads),0,'
fi

briefly -m scaling -w equal -c quickheap
rows 3 '^scaling,equal,1,quickheap,ok,'

briefly -m batches -t 1,2
for figure in batched single gain; do
    rows 2 "^batches,hold-1k,[12],quickheap,ok,$figure,[0-9]"
done
rows 6 '^batches,'
briefly -m batches -w hold-100 -t 3 -c mcs-heap,spin
rows 3 '^batches,hold-100,3,mcs-heap,ok,'
rows 3 '^batches,'

briefly -m blocking -t 8 -n 20000 -c quickheap,strict
for workload in cap-1024 cap-16 no-cap ping-pong; do
    rows 2 "^blocking,$workload,2,(quickheap|mutex),ok,Mitems/s,[0-9]"
done
rows 2 '^blocking,no-cap,.*,items,10000,'
rows 24 '^blocking,'
has out '^blocking: ratios'

run 0 --list
has out 'hold-1k, mixed-1k'
has out '^  cds-fc .*strict peer'

run 2 --workload hold-2k
has err "unknown workload.*'hold-2k'.*hold-1k"
run 2 --contender nothing
has err "unknown contender 'nothing'.*quickheap"
run 2 --mode batches --contender spin
has err 'none of these contenders'
run 2 --mode nothing
has err "unknown mode 'nothing'.*latency"
run 2 --threads 1,,2
has err '--threads takes'
run 2 --seconds nan
has err '--seconds takes'
run 1 --workload roads --graph missing.gr
has err '^missing.gr: No such file'
run 1 --workload sched --csv missing/out.csv
has err 'cannot write missing/out.csv'
