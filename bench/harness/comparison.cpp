#include "harness/comparison.hpp"

#include "harness/clock.hpp"
#include "harness/machine.hpp"

namespace
{

void run_once(const Mode &mode, const Job &job, Row &row)
{
    if (row.outcome != Outcome::ok || row.cut_short)
        return;

    uint64_t start = now_ns();
    Sample sample = mode.measure(row.contender, job);
    row.overrun +=
        static_cast<double>(now_ns() - start) / 1e9 - job.planned_seconds();
    row.outcome = sample.outcome;
    row.reason = sample.reason;
    if (sample.outcome == Outcome::ok)
        row.runs.push_back(sample.figures);
}

/* Returns null if no row, or no strict peer's row, has finished. */
const Row *best_row(const Mode &mode, const Comparison &comparison,
                    bool peers_only)
{
    const Row *best = nullptr;
    double sign = mode.higher_is_better ? 1 : -1;

    for (const Row &row : comparison.rows) {
        if (row.outcome != Outcome::ok ||
            (peers_only && !row.contender.strict_peer))
            continue;
        if (best == nullptr ||
            sign * row.summary(0).median > sign * best->summary(0).median)
            best = &row;
    }
    return best;
}

std::optional<double> ratio_to(const Mode &mode, const Row &row,
                               const Row *base, size_t column)
{
    if (base == nullptr || base->outcome != Outcome::ok ||
        row.outcome != Outcome::ok)
        return {};

    double own = row.summary(column).median;
    double other = base->summary(column).median;
    if (own <= 0 || other <= 0)
        return {};
    return mode.higher_is_better ? own / other : other / own;
}

/*
 * Whether a peer's best run is so far behind the leader's worst that it will
 * not set the bar. Once both have had most of their runs, any gap proves that.
 */
bool is_outclassed(const Mode &mode, const Row &peer, const Row &leader,
                   unsigned rounds)
{
    size_t runs = std::min(peer.runs.size(), leader.runs.size());
    double margin = 2 * runs > rounds ? 1 : runs > 1 ? 0.8 : 0.5;
    Summary own = peer.summary(0);
    Summary bar = leader.summary(0);

    return mode.higher_is_better ? own.high < margin * bar.low
                                 : margin * own.low > bar.high;
}

void cut_stragglers_short(const Mode &mode, Comparison &comparison,
                          unsigned rounds)
{
    constexpr double far_behind = 0.5;
    const Row *base = best_row(mode, comparison, true);

    if (base == nullptr)
        base = best_row(mode, comparison, false);
    for (Row &row : comparison.rows) {
        row.cut_short = row.overrun > comparison.job.limit &&
                        ratio_to(mode, row, base, 0).value_or(1) < far_behind;
        if (comparison.job.lean && row.contender.strict_peer &&
            row.outcome == Outcome::ok)
            row.cut_short |= is_outclassed(mode, row, *base, rounds);
    }
}

/* A peer that sat out may lead after all, if the leader's last runs were slow.
 */
void complete_best_peer(const Mode &mode, Comparison &comparison,
                        unsigned rounds)
{
    for (const Row *best = best_row(mode, comparison, true);
         best != nullptr && best->runs.size() < rounds;
         best = best_row(mode, comparison, true)) {
        Row &row = comparison.rows[best - comparison.rows.data()];

        row.cut_short = false;
        run_once(mode, comparison.job, row);
    }
}

void add_ratios(const Mode &mode, Comparison &comparison)
{
    const Row *base = best_row(mode, comparison, true);

    if (base != nullptr)
        comparison.best_peer = base->contender.name;
    if (mode.baseline == Baseline::first_row)
        base = &comparison.rows.front();
    for (Row &row : comparison.rows) {
        row.ratios[0] = ratio_to(mode, row, base, 0);
        for (size_t i = 1; i < mode.columns.size(); i++) {
            if (mode.columns[i].has_ratio)
                row.ratios.at(i) = ratio_to(mode, row, base, i);
        }
    }
}

} // namespace

Summary Row::summary(size_t column) const
{
    std::vector<double> values;

    values.reserve(runs.size());
    for (const Figures &figures : runs)
        values.push_back(figures.at(column));
    return summarize(values);
}

Comparison run_comparison(const Mode &mode, const Job &job,
                          const std::vector<Contender> &contenders,
                          unsigned rounds)
{
    Comparison comparison{job, {}, "", {}};
    std::vector<double> transfers;

    for (const Contender &contender : contenders) {
        Row &row = comparison.rows.emplace_back();

        row.contender = contender;
        if (const char *objection = contender.objection_to(job.workload)) {
            row.outcome = Outcome::skipped;
            row.reason = objection;
        }
    }
    for (unsigned round = 0; round < rounds; round++) {
        if (round > 0)
            cut_stragglers_short(mode, comparison, rounds);
        transfers.push_back(line_transfer_ns());
        /* Each round starts one further on, so that nobody is always first. */
        for (size_t i = 0; i < comparison.rows.size(); i++)
            run_once(mode, job,
                     comparison.rows[(round + i) % comparison.rows.size()]);
    }
    complete_best_peer(mode, comparison, rounds);
    comparison.line_transfer = summarize(transfers);
    add_ratios(mode, comparison);
    return comparison;
}

bool has_backend_ratio(const std::vector<Comparison> &comparisons)
{
    for (const Comparison &comparison : comparisons) {
        for (const Row &row : comparison.rows) {
            if (row.ratios[0] && row.contender.kind == Kind::library)
                return true;
        }
    }
    return false;
}
