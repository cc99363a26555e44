#include "decimal.h"

#include <math.h>

#define FULL UINT64_C(1000000000000000000) /* one more digit might overflow */
#define MAX_PLACES 27                      /* 64 bits hold this power of 5 */

/* digits / 10^places, or with is_cut, less than one in the last digit more. */
struct fixed_point {
    uint64_t digits;
    uint64_t fives; /* 5^places */
    int places;
    bool is_cut;
};

/* It refuses an exponent, a name, and more whole digits than fit. */
static bool read_fixed_point(const char *text, struct fixed_point *number)
{
    *number = (struct fixed_point){.fives = 1};
    for (; Py_ISDIGIT(*text) && number->digits < FULL; text++)
        number->digits = 10 * number->digits + (uint64_t)(*text - '0');
    if (*text != '.')
        return *text == '\0';
    for (text++; Py_ISDIGIT(*text) && number->digits < FULL &&
                 number->places < MAX_PLACES;
         text++) {
        number->digits = 10 * number->digits + (uint64_t)(*text - '0');
        number->fives *= 5;
        number->places++;
    }
    number->is_cut = *text != '\0';
    while (Py_ISDIGIT(*text))
        text++;
    return *text == '\0';
}

#ifdef __SIZEOF_INT128__

/* It refuses a number that is too near halfway between two doubles. */
static bool round_fixed_point(struct fixed_point number, double *nearest)
{
    /* The quotient of two exact doubles is correctly rounded. */
    if (!number.is_cut && (number.digits | number.fives) >> 53 == 0) {
        double twos = (double)(UINT64_C(1) << number.places);

        *nearest = (double)number.digits / ((double)number.fives * twos);
        return true;
    }

    /* This gives a quotient of 62 or 63 bits. */
    int shift =
        62 + __builtin_clzll(number.digits | 1) - __builtin_clzll(number.fives);

    if (shift < 0 || (number.is_cut && number.digits < FULL))
        return false;

    /* Rounding keeps order, so bounds that round alike settle it. */
    uint64_t below =
        (uint64_t)(((__uint128_t)number.digits << shift) / number.fives);
    uint64_t above = below + below / FULL + 3;

    *nearest = ldexp((double)below, -shift - number.places);
    return (double)below == (double)above;
}

#else

/* A 32-bit system has no wide division, and i386 rounds a quotient twice. */
static bool round_fixed_point(struct fixed_point number, const double *nearest)
{
    (void)number;
    (void)nearest;
    return false;
}

#endif

static bool round_quickly(const char *text, double *nearest)
{
    bool is_negative = *text == '-';
    struct fixed_point number;

    if (!read_fixed_point(text + is_negative, &number) ||
        !round_fixed_point(number, nearest))
        return false;
    *nearest = is_negative ? -*nearest : *nearest;
    return true;
}

bool decimal_round(PyObject *decimal, double *nearest)
{
    PyObject *string = Py_TYPE(decimal)->tp_str(decimal);
    const char *text = string ? PyUnicode_AsUTF8(string) : NULL;
    bool done = text != NULL;

    if (done && !round_quickly(text, nearest)) {
        *nearest =
            strchr(text, 'N') ? NAN : PyOS_string_to_double(text, NULL, NULL);
        done = !PyErr_Occurred();
    }
    Py_XDECREF(string);
    return done;
}
