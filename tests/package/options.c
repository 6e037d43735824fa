/* Prints each option's key and the values that are single words, for the list of the ABI. */
#include <firk/firk.h>

#include <stdio.h>
#include <string.h>

int main(void)
{
    const char *key, *values, *help;

    for (int index = 0; (key = firk_describe_option(index, &values, &help)); index++) {
        printf("option %s\n", key);
        while (*values) {
            const size_t length = strcspn(values, ",");

            if (strcspn(values, ", ") == length)
                printf("option %s=%.*s\n", key, (int)length, values);
            values += length + strspn(values + length, ", ");
        }
    }
    return 0;
}
