#!/usr/bin/env perl
# marpa.pl GRAMMAR INPUT: builds the forest with Marpa's thin interface, its fastest.
# The grammar is one line, "S -> a S | b", with spaces between its symbols and the input's tokens.
use 5.020;
use strict;
use warnings;
use autodie;

use Marpa::R2;
use POSIX ();

our $VERSION = '0.1.0';

sub words_of {
    my ($path) = @_;
    open my $file, '<', $path;
    my @words = map {split} <$file>;
    close $file;
    return @words;
}

@ARGV == 2 or die "usage: marpa.pl GRAMMAR INPUT\n";
my ( $head, undef, @right_sides ) = words_of( $ARGV[0] );

my $grammar = Marpa::R2::Thin::G->new( { if => 1 } );
my %symbols = ( $head => $grammar->symbol_new() );
my @rules   = ( [] );
for my $word (@right_sides) {
    if ( $word eq q{|} ) {
        push @rules, [];
    }
    else {
        push @{ $rules[-1] }, $symbols{$word} //= $grammar->symbol_new();
    }
}
for my $rule (@rules) {
    $grammar->rule_new( $symbols{$head}, $rule );
}
$grammar->start_symbol_set( $symbols{$head} );
$grammar->precompute();

my $recognizer = Marpa::R2::Thin::R->new($grammar);
$recognizer->earley_item_warning_threshold_set(0);
$recognizer->start_input();
for my $token ( words_of( $ARGV[1] ) ) {
    $recognizer->alternative( $symbols{$token}, 1, 1 );
    $recognizer->earleme_complete();
}

# Each call dies if the input is no sentence.
my $forest = Marpa::R2::Thin::B->new( $recognizer, $recognizer->latest_earley_set() );

# Freeing the forest is not timed for any parser.
POSIX::_exit(0);
