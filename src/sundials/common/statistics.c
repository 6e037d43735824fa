#include "common/statistics.h"

#include "common/messages.h"
#include "common/release.h"

#if FIRK_SUNDIALS_SINCE(7, 3, 0)
#define TABLE_NAME "%-29s = "
#define TABLE_REAL "%.15g"
#define CSV_REAL "% .15e"
#define CSV_TIME "Current time"
#define CSV_END ""
#else
#define TABLE_NAME "%-28s = "
#define TABLE_REAL "%.16g"
#define CSV_REAL "%.16g"
#define CSV_TIME "Time"
#define CSV_END "\n"
#endif

__attribute__((format(printf, 2, 3))) static void write_entry(FILE *file, const char *format, ...)
{
    char entry[80];
    va_list arguments;

    va_start(arguments, format);
    firk_sun_format(entry, sizeof entry, format, arguments);
    va_end(arguments);
    fputs(entry, file);
}

void firk_sun_print_time(firk_sun_printer to, double t)
{
    if (to.table)
        firk_sun_print_real(to, "Current time", t);
    else
        write_entry(to.file, CSV_TIME "," CSV_REAL, t);
}

void firk_sun_print_real(firk_sun_printer to, const char *name, double value)
{
    write_entry(to.file, to.table ? TABLE_NAME TABLE_REAL "\n" : ",%s," CSV_REAL, name, value);
}

void firk_sun_print_count(firk_sun_printer to, const char *name, long count)
{
    write_entry(to.file, to.table ? TABLE_NAME "%ld\n" : ",%s,%ld", name, count);
}

void firk_sun_print_ratio(firk_sun_printer to, const char *name, long count, long per)
{
    if (per > 0)
        firk_sun_print_real(to, name, (double)count / (double)per);
}

void firk_sun_print_end(firk_sun_printer to)
{
    if (!to.table)
        fputs(CSV_END, to.file);
}
