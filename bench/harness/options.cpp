#include "harness/options.hpp"

#include "number.h"

#include <array>
#include <cstdlib>
#include <filesystem>
#include <getopt.h>
#include <sstream>

namespace
{

uint64_t count_from(const char *name, const std::string &text, uint64_t max)
{
    uint64_t count = 0;

    if (!parse_number(text.c_str(), 1, max, &count))
        throw UsageError(std::string(name) +
                         " takes a whole number from 1 to " +
                         std::to_string(max) + ", not '" + text + "'");
    return count;
}

double seconds_from(const char *name, const char *text)
{
    char *end = nullptr;
    double seconds = std::strtod(text, &end);

    if (*end != '\0' || !(seconds >= 0.001 && seconds <= 3600))
        throw UsageError(std::string(name) +
                         " takes seconds from 0.001 to 3600, not '" + text +
                         "'");
    return seconds;
}

std::string directory_from(const char *name, const char *text)
{
    if (*text == '\0')
        throw UsageError(std::string(name) + " takes a directory");
    return text;
}

Names split(const char *list)
{
    std::istringstream stream(std::string(list) + ",");
    Names names;

    for (std::string name; std::getline(stream, name, ',');)
        names.push_back(name);
    return names;
}

void append(Names &names, const char *list)
{
    for (const std::string &name : split(list))
        names.push_back(name);
}

void apply(Options &options, int letter, const char *value)
{
    switch (letter) {
    case 'D':
        append(options.modes, value);
        break;
    case 'w':
        append(options.workloads, value);
        break;
    case 'c':
        append(options.contenders, value);
        break;
    case 't':
        for (const std::string &count : split(value))
            options.threads.push_back(count_from("--threads", count, 1024));
        break;
    case 'r':
        options.runs = count_from("--runs", value, 1000);
        break;
    case 's':
        options.seconds = seconds_from("--seconds", value);
        break;
    case 'M':
        options.seconds =
            static_cast<double>(count_from("--milliseconds", value, 60'000)) /
            1e3;
        break;
    case 'n':
        options.calls = count_from("--calls", value, 1'000'000'000);
        break;
    case 'L':
        options.limit = seconds_from("--limit", value);
        break;
    case 'N':
        options.lean = true;
        break;
    case 'g':
        options.graph = value;
        break;
    case 'C':
        options.csv = value;
        options.csv_directory.clear();
        break;
    case 'S':
        options.svg = directory_from("--svg", value);
        break;
    case 'O':
        options.svg = options.csv_directory = directory_from("--out", value);
        options.csv = std::filesystem::path(value) / "results.csv";
        break;
    case 'P':
        if (*value == '\0')
            throw UsageError("--plot takes a file");
        options.plot = value;
        break;
    case 'l':
        options.list = true;
        break;
    case 'h':
        options.help = true;
        break;
    default: /* getopt has said what is wrong */
        throw UsageError("try --help");
    }
}

} // namespace

Options parse_options(int argc, char **argv)
{
    const std::array<option, 18> known = {{
        {"mode", required_argument, nullptr, 'D'},
        {"workload", required_argument, nullptr, 'w'},
        {"contender", required_argument, nullptr, 'c'},
        {"threads", required_argument, nullptr, 't'},
        {"runs", required_argument, nullptr, 'r'},
        {"seconds", required_argument, nullptr, 's'},
        {"milliseconds", required_argument, nullptr, 'M'},
        {"calls", required_argument, nullptr, 'n'},
        {"limit", required_argument, nullptr, 'L'},
        {"lean", no_argument, nullptr, 'N'},
        {"graph", required_argument, nullptr, 'g'},
        {"csv", required_argument, nullptr, 'C'},
        {"svg", required_argument, nullptr, 'S'},
        {"out", required_argument, nullptr, 'O'},
        {"plot", required_argument, nullptr, 'P'},
        {"list", no_argument, nullptr, 'l'},
        {"help", no_argument, nullptr, 'h'},
        {nullptr, 0, nullptr, 0},
    }};
    Options options;
    int letter = 0;

    options.blocks = argc > 1 && std::string(argv[1]) == "blocks";
    if (options.blocks)
        optind = 2;
    while ((letter = getopt_long(argc, argv, "m:w:c:t:r:s:n:g:lh", known.data(),
                                 nullptr)) != -1) {
        /* -m is --mode, but --milliseconds after "blocks". */
        if (letter == 'm')
            apply(options, options.blocks ? 'M' : 'D', optarg);
        else
            apply(options, letter, optarg);
    }
    if (optind < argc)
        throw UsageError("unexpected argument '" + std::string(argv[optind]) +
                         "'; try --help");
    return options;
}
