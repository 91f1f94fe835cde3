"""Speech in a few hundred bits a second: the prosody codec and the phonetic vocoder."""
