import sys

from tts_app.cli.main import main

sys.exit(main())
