/* A comparison is one job, run by each contender in turn, several times. */
#ifndef HARNESS_COMPARISON_HPP
#define HARNESS_COMPARISON_HPP

#include "harness/mode.hpp"
#include "harness/statistics.hpp"

#include <optional>

struct Row {
    Contender contender;
    Outcome outcome = Outcome::ok;
    std::string reason; /* unless ok */
    std::vector<Figures> runs;
    /* To the mode's baseline, by column; above 1 beats the baseline. */
    std::array<std::optional<double>, Figures{}.size()> ratios;
    double overrun = 0;     /* seconds that its runs took beyond the plan */
    bool cut_short = false; /* it sat out the last round, for being slow */

    Summary summary(size_t column) const;
};

struct Comparison {
    Job job;
    std::vector<Row> rows;
    std::string best_peer; /* empty when no strict peer finished */
    Summary line_transfer; /* nanoseconds, measured before each round */
};

/*
 * A contender that fails or runs out of time sits out the later rounds. So does
 * one whose overruns add up to the limit, while it is less than half as good as
 * the best strict peer or, with no peer, the best row. In a lean job, so does
 * a strict peer that is clearly behind another. The best peer has all its runs.
 */
Comparison run_comparison(const Mode &mode, const Job &job,
                          const std::vector<Contender> &contenders,
                          unsigned rounds);

/* Whether any backend has a ratio to a strict peer. */
bool has_backend_ratio(const std::vector<Comparison> &comparisons);

#endif
