// Ranks close up a gap in a margin, such as that between the periods of wind
// sea and swell. A little noise in a rank would then be a leap in the value.
#pragma once

#include "../sample/column.h"

namespace jointtail {

// Moves `count` normal `scores` of a column to where they would be if its
// density were filled in between its modes. With one mode they stay.
void open_gaps(const Column& column, double events, double* scores,
               Index count);

}  // namespace jointtail
