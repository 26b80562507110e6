import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CancellationException;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.*;
import org.antlr.v4.runtime.misc.ParseCancellationException;
import org.antlr.v4.runtime.tree.ParseTree;
import org.antlr.v4.runtime.tree.TerminalNode;
import org.antlr.v4.tool.ANTLRMessage;
import org.antlr.v4.tool.DefaultToolListener;
import org.antlr.v4.tool.Grammar;
import org.antlr.v4.tool.ast.PredAST;

/**
 * ANTLR's own answers, by its interpreters. Each line of the input is a combined grammar and its texts, parted by
 * tabs. Each line of the output is `refused`, or for each text its tree, `rejected`, or `unknown` if ANTLR
 * takes too many steps. Predicates must be constant.
 */
final class AntlrOracle {
    private static final int MOST_STEPS = 100_000;

    private AntlrOracle() {}

    public static void main(String[] arguments) throws IOException {
        var lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = lines.readLine()) != null; ) {
            String[] fields = line.split("\t", -1);
            System.out.println(answers(fields));
        }
    }

    private static String answers(String[] fields) {
        Tool tool = new Tool();
        tool.addListener(new DefaultToolListener(tool) {
            @Override public void error(ANTLRMessage message) {}
            @Override public void warning(ANTLRMessage message) {}
        });
        Grammar grammar = tool.createGrammar(tool.parseGrammarFromString(fields[0]));
        grammar.fileName = "G.g4";
        tool.process(grammar, false);
        if (tool.getNumErrors() > 0) {
            return "refused";
        }
        var answers = new StringBuilder();
        for (int index = 1; index < fields.length; index++) {
            try {
                answers.append(parse(grammar, fields[index]));
            } catch (ParseCancellationException | RecognitionException error) {
                answers.append("rejected");
            } catch (CancellationException error) {
                answers.append("unknown");
            }
            answers.append('\t');
        }
        return answers.toString();
    }

    private static String parse(Grammar grammar, String text) {
        Grammar words = grammar.implicitLexer;
        var lexer = new LexerInterpreter(
                "G", words.getVocabulary(), java.util.List.of(words.getRuleNames()), java.util.List.of(),
                java.util.List.of("DEFAULT_MODE"), automaton(words), CharStreams.fromString(text)) {
            @Override public void notifyListeners(LexerNoViableAltException error) {
                throw new ParseCancellationException();
            }
            @Override public boolean sempred(RuleContext context, int rule, int predicate) {
                return holds(words, predicate);
            }
        };
        var parser = new ParserInterpreter(
                "G", grammar.getVocabulary(), java.util.List.of(grammar.getRuleNames()), automaton(grammar),
                new CommonTokenStream(lexer)) {
            @Override public boolean sempred(RuleContext context, int rule, int predicate) {
                return holds(grammar, predicate);
            }
        };
        var shared = parser.getInterpreter();
        parser.setInterpreter(new ParserATNSimulator(parser, shared.atn, shared.decisionToDFA, null) {
            private int steps;

            @Override protected void closureCheckingStopState(
                    ATNConfig config, ATNConfigSet configs, Set<ATNConfig> busy, boolean collects, boolean isFull,
                    int depth, boolean takesEnd) {
                if (++steps > MOST_STEPS) {
                    throw new CancellationException();
                }
                super.closureCheckingStopState(config, configs, busy, collects, isFull, depth, takesEnd);
            }
        });
        parser.removeErrorListeners();
        parser.setErrorHandler(new BailErrorStrategy());
        return write(parser.parse(0), grammar).substring(1);
    }

    /** As the generated code has it. */
    private static ATN automaton(Grammar grammar) {
        return new ATNDeserializer().deserialize(ATNSerializer.getSerialized(grammar.atn).toArray());
    }

    private static boolean holds(Grammar grammar, int predicate) {
        for (Map.Entry<PredAST, Integer> entry : grammar.sempreds.entrySet()) {
            if (Objects.equals(entry.getValue(), predicate)) {
                return entry.getKey().getText().contains("true");
            }
        }
        throw new IllegalStateException("no predicate has the number " + predicate);
    }

    private static String write(ParseTree tree, Grammar grammar) {
        if (tree instanceof TerminalNode) {
            return ((TerminalNode) tree).getSymbol().getType() == Token.EOF ? "" : " \"" + tree.getText() + "\"";
        }
        var text = new StringBuilder(" (" + grammar.getRule(((RuleContext) tree).getRuleIndex()).name);
        for (int index = 0; index < tree.getChildCount(); index++) {
            text.append(write(tree.getChild(index), grammar));
        }
        return text.append(')').toString();
    }
}
