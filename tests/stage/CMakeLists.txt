firk_add_test(forms SOURCES forms.c fixture.c LIBRARIES firk::firk)
firk_add_test(accuracy SOURCES accuracy.c fixture.c LIBRARIES firk::firk)
firk_add_test(control SOURCES control.c fixture.c LIBRARIES firk::firk)
