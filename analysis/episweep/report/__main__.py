import sys

from episweep.report.command import main

sys.exit(main())
