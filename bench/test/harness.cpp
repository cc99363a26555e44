/* The harness catches a faulty queue, survives a bad run, and counts right. */
#include "faulty_queue.hpp"
#include "harness/comparison.hpp"
#include "harness/handover.hpp"
#include "harness/locked_queue.hpp"
#include "harness/monitor_queue.hpp"
#include "harness/replay.hpp"
#include "run_tests.hpp"

#include <csignal>
#include <map>
#include <unistd.h>

namespace
{

/* A thousand steps, or items, on three threads; the figure is the calls. */
Sample drive_with(Fault fault, Pattern pattern)
{
    uint64_t items = pattern == Pattern::drain ? 1000 : 100;
    Job job{{"", pattern, items, Order::random, true}, 3, 0, 1000, 60};

    return isolate(job.limit, [&] {
        FaultyQueue queue(fault);
        Timing timing = drive(queue, contender("", false), job);

        return Figures{static_cast<double>(timing.calls)};
    });
}

START_TEST(calls_are_counted)
{
    ck_assert_double_eq(drive_with(Fault::none, Pattern::hold).figures[0],
                        2000);
    ck_assert_double_eq(drive_with(Fault::none, Pattern::mixed).figures[0],
                        1000);
    ck_assert_double_eq(drive_with(Fault::none, Pattern::sched).figures[0],
                        1000);
    /* Each thread ends on one delete that finds nothing. */
    ck_assert_double_eq(drive_with(Fault::none, Pattern::drain).figures[0],
                        2003);
}
END_TEST

START_TEST(faults_are_caught)
{
    for (Pattern pattern : {Pattern::hold, Pattern::mixed, Pattern::drain}) {
        assert_reason(drive_with(Fault::loses, pattern),
                      "items were lost or duplicated");
        assert_reason(drive_with(Fault::alters, pattern),
                      "the values do not add up");
        assert_reason(drive_with(Fault::refuses, pattern),
                      "an insert was refused");
    }
    assert_reason(drive_with(Fault::reverses, Pattern::hold),
                  "keys came out in the wrong order");
}
END_TEST

/* Ten batches on one thread; the figure is the calls. */
Sample batches_with(Fault fault)
{
    Job job{{"", Pattern::hold, 100, Order::random, true}, 1, 0, 10, 60};

    return isolate(job.limit, [&] {
        FaultyQueue queue(fault);
        Timing timing = drive_batches(queue, contender("", false), job);

        return Figures{static_cast<double>(timing.calls)};
    });
}

/* Two hundred items between two threads; the figure is the items. */
Sample pass_with(Fault fault, Pattern pattern = Pattern::hand_over)
{
    Job job{{"", pattern, 0, Order::random, true}, 2, 0, 400, 60};

    return isolate(job.limit, [&] {
        FaultyQueue queue(fault);
        FaultyQueue back(Fault::none);
        Passage passage = pattern == Pattern::ping_pong
                              ? ping_pong(queue, back, job)
                              : hand_over(queue, job);

        return Figures{static_cast<double>(passage.items)};
    });
}

START_TEST(batches_and_pairs_are_checked)
{
    const std::map<Fault, const char *> reasons = {
        {Fault::loses, "items were lost or duplicated"},
        {Fault::alters, "the values do not add up"},
        {Fault::refuses, "an insert was refused"}};

    ck_assert_double_eq(batches_with(Fault::none).figures[0], 2 * 10 * 64);
    ck_assert_double_eq(pass_with(Fault::none).figures[0], 200);
    ck_assert_double_eq(pass_with(Fault::none, Pattern::ping_pong).figures[0],
                        200);
    for (const auto &[fault, reason] : reasons) {
        assert_reason(batches_with(fault), reason);
        assert_reason(pass_with(fault), reason);
    }
    assert_reason(pass_with(Fault::alters, Pattern::ping_pong),
                  "the reply is not the item that was sent");
}
END_TEST

START_TEST(the_monitor_queue_fills_and_closes)
{
    MonitorQueue queue(2);
    pq_item item{};

    ck_assert(queue.push({7, 0}));
    ck_assert(queue.push({3, 0}));
    ck_assert(!queue.push({1, 0}));
    queue.close();
    ck_assert(!queue.push_wait({1, 0}));
    ck_assert(queue.pop_wait(item));
    ck_assert_uint_eq(item.key, 3);
    ck_assert(queue.pop_wait(item));
    ck_assert_uint_eq(item.key, 7);
    ck_assert(!queue.pop_wait(item));
}
END_TEST

START_TEST(bad_runs_end)
{
    auto hang = [] {
        pause();
        return Figures{};
    };
    auto hang_while_timed = [] {
        Team(2).run(0, [](unsigned /* thread */) { pause(); });
        return Figures{};
    };
    auto die = [] {
        raise(SIGKILL);
        return Figures{};
    };

    ck_assert_str_eq(name_of(isolate(0.01, hang).outcome),
                     name_of(Outcome::timeout));
    assert_reason(isolate(0.3, hang_while_timed), "over the time limit");
    ck_assert_str_eq(name_of(isolate(60, die).outcome),
                     name_of(Outcome::failed));
}
END_TEST

START_TEST(contenders_rotate_and_get_ratios)
{
    const std::map<char, double> figure = {{'a', 8}, {'b', 2}, {'c', 4}};
    const std::vector<Contender> contenders = {
        contender("a", false), contender("b", true), contender("c", true),
        contender("late", true), contender("small", true, 99)};
    const Job job{{"", Pattern::hold, 100}, 1, 0, 0, 0};
    std::string order;
    Mode mode;

    mode.measure = [&](const Contender &who, const Job & /* job */) {
        order += who.name[0];
        if (who.name == "late")
            return Sample{Outcome::timeout, {}, ""};
        return Sample{Outcome::ok, {figure.at(who.name[0])}, ""};
    };

    mode.higher_is_better = true;
    Comparison comparison = run_comparison(mode, job, contenders, 3);
    ck_assert_str_eq(order.c_str(), "abclbcacab");
    ck_assert_str_eq(comparison.best_peer.c_str(), "c");
    ck_assert_double_eq(comparison.rows[0].ratios[0].value_or(0), 2.0);
    ck_assert_str_eq(name_of(comparison.rows[3].outcome),
                     name_of(Outcome::timeout));
    ck_assert(!comparison.rows[3].ratios[0]);
    ck_assert_str_eq(name_of(comparison.rows[4].outcome),
                     name_of(Outcome::skipped));

    mode.higher_is_better = false;
    comparison = run_comparison(mode, job, contenders, 1);
    ck_assert_str_eq(comparison.best_peer.c_str(), "b");
    ck_assert_double_eq(comparison.rows[0].ratios[0].value_or(0), 0.25);
}
END_TEST

START_TEST(stragglers_are_cut_short)
{
    Job job{{"", Pattern::drain, 1}, 1, 0, 0, 0.001};
    Mode mode;

    /* All overrun. The figure is the length of the name. */
    mode.higher_is_better = true;
    mode.measure = [](const Contender &who, const Job &) {
        usleep(2000);
        return Sample{Outcome::ok, {static_cast<double>(who.name.size())}, ""};
    };
    std::vector<Contender> contenders = {contender("far ahead of it", false),
                                         contender("peer", true),
                                         contender("s", false)};
    Comparison comparison = run_comparison(mode, job, contenders, 3);
    ck_assert_uint_eq(comparison.rows[0].runs.size(), 3);
    ck_assert_uint_eq(comparison.rows[1].runs.size(), 3);
    ck_assert_uint_eq(comparison.rows[2].runs.size(), 1);
    ck_assert(comparison.rows[2].cut_short);
    ck_assert_double_eq(comparison.rows[2].ratios[0].value_or(0), 0.25);

    job.limit = 600;
    ck_assert_uint_eq(
        run_comparison(mode, job, contenders, 3).rows[2].runs.size(), 3);
}
END_TEST

/* Five lean rounds, in which each contender's runs give these figures. */
Comparison lean_rounds(std::map<std::string, std::vector<double>> script,
                       bool higher_is_better)
{
    const Job job{{"", Pattern::drain, 1}, 1, 0, 0, 600, true};
    std::vector<Contender> contenders;
    Mode mode;

    contenders.reserve(script.size());
    for (const auto &entry : script)
        contenders.push_back(
            contender(entry.first.c_str(), entry.first != "ours"));
    mode.higher_is_better = higher_is_better;
    mode.measure = [&](const Contender &who, const Job &) {
        std::vector<double> &left = script.at(who.name);
        double figure = left.front();

        if (left.size() > 1)
            left.erase(left.begin());
        return Sample{
            Outcome::ok, {higher_is_better ? figure : 1 / figure}, ""};
    };
    return run_comparison(mode, job, contenders, 5);
}

std::string run_counts(const Comparison &comparison)
{
    std::string counts;

    for (const Row &row : comparison.rows)
        counts += std::to_string(row.runs.size());
    return counts;
}

START_TEST(outclassed_peers_sit_out_a_lean_job)
{
    for (bool higher : {true, false}) {
        std::string counts = run_counts(lean_rounds({{"a", {100}},
                                                     {"b", {90, 101, 90}},
                                                     {"c", {90}},
                                                     {"d", {70}},
                                                     {"e", {40}},
                                                     {"ours", {1}}},
                                                    higher));
        ck_assert_str_eq(counts.c_str(), "553215");

        /* The early leader fades, and the other makes up its runs. */
        Comparison upset = lean_rounds({{"a", {100, 10}}, {"b", {40}}}, higher);
        ck_assert_str_eq(upset.best_peer.c_str(), "b");
        ck_assert_uint_eq(upset.rows[1].runs.size(), 5);
    }
}
END_TEST

/* Audits a locked heap of 100 items, against totals that are off by so much. */
Sample audit_with(Totals error)
{
    return isolate(60, [&] {
        LockedQueue<std::mutex> queue;
        pq_item item{};

        error.add(fill(queue, Order::random, 100));
        audit(queue, contender("", true), error);
        return Figures{queue.pop(item) ? 1.0 : 0.0};
    });
}

START_TEST(a_standard_heap_is_audited_in_place)
{
    auto disordered = [] {
        stock_of({{1, 0}, {2, 0}, {0, 0}});
        return Figures{};
    };

    ck_assert_double_eq(audit_with({}).figures[0], 1);
    assert_reason(audit_with({0, 1, 0}), "items were lost or duplicated");
    assert_reason(audit_with({0, 0, 1}), "the values do not add up");
    assert_reason(isolate(60, disordered), "the heap is out of order");
}
END_TEST

START_TEST(fixed_keys_limit_the_workloads)
{
    Contender tree = contender("tree", false);
    std::string taken;

    tree.traits = PQ_FIXED_KEYS;
    for (const Workload &workload : standard_workloads()) {
        if (tree.objection_to(workload) == nullptr)
            taken += workload.name;
    }
    ck_assert_str_eq(taken.c_str(), "range-100");
}
END_TEST

START_TEST(medians_and_quantiles_are_right)
{
    Summary odd = summarize({9, 1, 4});
    Histogram low;
    Histogram high;

    ck_assert_double_eq(odd.low, 1);
    ck_assert_double_eq(odd.median, 4);
    ck_assert_double_eq(odd.high, 9);
    ck_assert_double_eq(summarize({8, 1, 4, 2}).median, 3);

    for (uint64_t time = 1; time <= 100; time++) {
        low.add(time);
        high.add(time * 1'000'000);
    }
    low.merge(high);
    ck_assert_uint_eq(low.quantile(0.25), 50);
    ck_assert_uint_le(low.quantile(0.75), 50'000'000);
    ck_assert_uint_gt(low.quantile(0.75), 50'000'000 - 50'000'000 / 64);
    ck_assert_uint_eq(low.longest(), 100'000'000);
}
END_TEST

START_TEST(sched_keys_have_their_shares)
{
    std::map<uint64_t, int> counts;

    for (uint64_t i = 0; i < 100'000; i++)
        counts[sched_key(random_at(i))]++;
    ck_assert_double_eq_tol(counts[0], 20'000, 1000);
    ck_assert_double_eq_tol(counts[1U << 31], 50'000, 1000);
    ck_assert_double_eq_tol(counts[UINT32_MAX], 20'000, 1000);
    ck_assert_uint_gt(counts.size(), 9000);
}
END_TEST

START_TEST(a_fill_is_watched_on_request)
{
    Job job{{"", Pattern::hold, 100, Order::random, true}, 1, 0, 10, 60};
    auto count_calls = [&] {
        FaultyQueue queue(Fault::none);
        Figures seen{};

        drive(queue, contender("", false), job, CallCounter{seen.data()});
        return seen;
    };

    ck_assert_double_eq(isolate(job.limit, count_calls).figures[0], 20);
    job.workload.fill_is_watched = true;
    ck_assert_double_eq(isolate(job.limit, count_calls).figures[0], 120);
}
END_TEST

START_TEST(rank_errors_are_counted)
{
    /* In time: 9 leaves 1, 5 and 5 behind; 5 leaves 1; 0 comes too late. */
    RankErrors errors = replay({{3, 5, true},
                                {2, 9, true},
                                {4, 0, false},
                                {1, 5, false},
                                {1, 9, false},
                                {1, 1, false},
                                {1, 5, false}});

    ck_assert_double_eq(errors.mean, 2);
    ck_assert_uint_eq(errors.worst, 3);
    ck_assert_double_eq(replay({}).mean, 0);
}
END_TEST

} // namespace

int main()
{
    return run_tests(
        "harness",
        {calls_are_counted, faults_are_caught, batches_and_pairs_are_checked,
         the_monitor_queue_fills_and_closes, bad_runs_end,
         contenders_rotate_and_get_ratios, stragglers_are_cut_short,
         outclassed_peers_sit_out_a_lean_job,
         a_standard_heap_is_audited_in_place, fixed_keys_limit_the_workloads,
         medians_and_quantiles_are_right, sched_keys_have_their_shares,
         a_fill_is_watched_on_request, rank_errors_are_counted});
}
