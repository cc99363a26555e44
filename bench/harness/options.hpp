/* The benchmark's command line. */
#ifndef HARNESS_OPTIONS_HPP
#define HARNESS_OPTIONS_HPP

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

using Names = std::vector<std::string>;

/* An empty list, or 0 seconds, leaves the choice to the mode. */
struct Options {
    Names modes;
    Names workloads;
    Names contenders;
    std::vector<unsigned> threads;
    unsigned runs = 5;
    double seconds = 0;
    uint64_t calls = 2'000'000;
    double limit = 0;
    std::string graph;
    std::string csv;
    std::string csv_directory; /* to be made first, unless empty */
    std::string svg;           /* a directory */
    std::string plot;          /* a CSV to plot, in place of any run */
    bool blocks = false;       /* the command line began with "blocks" */
    bool lean = false;
    bool list = false;
    bool help = false;
};

struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/* Throws UsageError. */
Options parse_options(int argc, char **argv);

#endif
